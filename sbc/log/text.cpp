#include "sbc/log/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

namespace varco::sbc {
namespace {

constexpr std::string_view replacement_character = "\xEF\xBF\xBD";

struct Character {
  std::optional<char32_t> code;  // none for a byte that starts no valid sequence
  std::size_t size = 1;
};

// RFC 3629 §3.
Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return {lead, 1};
  const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < size) return {};
  char32_t code = lead & (0x7FU >> size);
  for (const char byte : text.substr(1, size - 1)) {
    if ((byte & 0xC0) != 0x80) return {};
    code = code << 6 | static_cast<char32_t>(byte & 0x3F);
  }
  const bool overlong = (size == 3 && code < 0x800) || (size == 4 && code < 0x10000);
  if (overlong || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return {};
  return {code, size};
}

// C0 and C1, and the characters that break a line or turn its direction.
bool is_control(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code <= 0x9F) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

constexpr auto needs_no_escape = [] {
  std::array<bool, 256> table{};
  for (std::size_t c = ' '; c <= '~'; ++c) table[c] = c != '"' && c != '\\';
  return table;
}();

}  // namespace

void append_quoted(std::string& out, std::string_view text) {
  out += '"';
  while (true) {
    std::size_t plain = 0;
    while (plain < text.size() && needs_no_escape[static_cast<unsigned char>(text[plain])]) ++plain;
    out += text.substr(0, plain);
    text.remove_prefix(plain);
    if (text.empty()) break;

    const auto [code, size] = first_character(text);
    if (!code) {
      out += replacement_character;
    } else if (is_control(*code)) {
      out += fmt::format("\\u{:04x}", static_cast<unsigned>(*code));
    } else {
      if (size == 1) out += '\\';
      out += text.substr(0, size);
    }
    text.remove_prefix(size);
  }
  out += '"';
}

std::string printable(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const auto [code, size] = first_character(text);
    out += code && !is_control(*code) ? text.substr(0, size) : replacement_character;
    text.remove_prefix(size);
  }
  return out;
}

std::string shortened(std::string_view text, std::size_t limit) {
  return text.size() <= limit ? std::string(text) : std::string(text.substr(0, limit)) + "...";
}

void append_iso_time(std::string& out, WallTime time) {
  namespace chrono = std::chrono;
  const auto midnight = chrono::floor<chrono::days>(time);
  const chrono::year_month_day date{midnight};
  const chrono::hh_mm_ss clock{chrono::floor<chrono::milliseconds>(time - midnight)};
  auto text = std::to_array("0000-00-00T00:00:00.000Z");
  const auto put = [&text](std::size_t end, std::int64_t number) {
    for (; number > 0; number /= 10) text[--end] = static_cast<char>('0' + number % 10);
  };
  put(4, static_cast<int>(date.year()) % 10'000);
  put(7, static_cast<unsigned>(date.month()));
  put(10, static_cast<unsigned>(date.day()));
  put(13, clock.hours().count());
  put(16, clock.minutes().count());
  put(19, clock.seconds().count());
  put(23, clock.subseconds().count());
  out.append(text.data(), text.size() - 1);
}

std::string iso_time(WallTime time) {
  std::string text;
  append_iso_time(text, time);
  return text;
}

void append_hex(std::string& out, std::uint64_t number) {
  std::array<char, 16> digits{};
  for (std::size_t at = digits.size(); at-- > 0; number >>= 4U) digits[at] = "0123456789abcdef"[number & 15U];
  out.append(digits.data(), digits.size());
}

std::string hex_id(CallId id) {
  std::string text;
  append_hex(text, id.value);
  return text;
}

std::optional<CallId> parse_hex_id(std::string_view digits) {
  CallId id;
  const auto read = std::from_chars(digits.data(), digits.data() + digits.size(), id.value, 16);
  if (digits.size() != 16 || read.ptr - digits.data() != 16) return std::nullopt;
  return id;
}

}  // namespace varco::sbc
