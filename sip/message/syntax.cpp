#include "sip/message/syntax.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace varco::sip {
namespace {

class CharSet {
 public:
  constexpr explicit CharSet(std::string_view besides_letters_and_digits) {
    for (std::size_t c = 'a'; c <= 'z'; ++c) members_[c] = members_[c - 'a' + 'A'] = true;
    for (std::size_t c = '0'; c <= '9'; ++c) members_[c] = true;
    for (const char c : besides_letters_and_digits) members_[static_cast<unsigned char>(c)] = true;
  }
  constexpr bool has(char c) const { return members_[static_cast<unsigned char>(c)]; }

 private:
  std::array<bool, 256> members_{};
};

constexpr CharSet token_chars("-.!%*_+`'~");
constexpr CharSet user_chars("-_.!~*'()&=+$,;?/");
constexpr CharSet value_chars("-_.!~*'()[]/:+$");  // allowed in both pvalue and hvalue

// A control character is written out as a space, so it must be read as one: else it could hide a value from a policy.
bool is_white(char c) { return static_cast<unsigned char>(c) <= ' '; }

// Where the quoted-string or <...> that opens at `at` closes; the last byte if it never does.
std::size_t closing_of(std::string_view text, std::size_t at) {
  if (text[at] == '<') return std::min(text.find('>', at), text.size() - 1);
  for (++at; at < text.size() && text[at] != '"'; ++at) {
    if (text[at] == '\\') ++at;
  }
  return std::min(at, text.size() - 1);
}

std::string_view parameter_name(std::string_view item) { return trim(item.substr(0, item.find('='))); }

std::string escape_outside(const CharSet& allowed, std::string_view text) {
  constexpr std::string_view hex = "0123456789ABCDEF";
  std::string escaped;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (allowed.has(c)) {
      escaped += c;
    } else {
      escaped += {'%', hex[byte >> 4U], hex[byte & 15U]};
    }
  }
  return escaped;
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_white(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_white(text.back())) text.remove_suffix(1);
  return text;
}

bool is_token(std::string_view text) {
  for (const char c : text) {
    if (!token_chars.has(c)) return false;
  }
  return !text.empty();
}

std::optional<std::uint32_t> parse_number(std::string_view digits) {
  std::uint32_t number = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  if (error != std::errc{} || end != digits.data() + digits.size()) return std::nullopt;
  return number;
}

std::string_view take_item(std::string_view& rest, char separator) {
  std::size_t end = 0;
  for (; end < rest.size() && rest[end] != separator; ++end) {
    if (rest[end] == '"' || rest[end] == '<') end = closing_of(rest, end);
  }
  const std::string_view item = rest.substr(0, end);
  rest.remove_prefix(std::min(end + 1, rest.size()));
  return trim(item);
}

std::vector<std::string_view> split_values(std::string_view list, char separator) {
  std::vector<std::string_view> items;
  while (!list.empty()) {
    if (const std::string_view item = take_item(list, separator); !item.empty()) items.push_back(item);
  }
  return items;
}

std::string_view without_parameters(std::string_view value) { return take_item(value, ';'); }

std::optional<std::string_view> parameter(std::string_view text, std::string_view name) {
  take_item(text, ';');
  while (!text.empty()) {
    const std::string_view item = take_item(text, ';');
    if (!equals_ignoring_case(parameter_name(item), name)) continue;
    const std::size_t equals = item.find('=');
    return trim(item.substr(equals == std::string_view::npos ? item.size() : equals + 1));
  }
  return std::nullopt;
}

std::string without_parameter(std::string_view text, std::string_view name) {
  std::string kept;
  kept.reserve(text.size());
  kept += take_item(text, ';');
  while (!text.empty()) {
    const std::string_view item = take_item(text, ';');
    if (item.empty() || equals_ignoring_case(parameter_name(item), name)) continue;
    kept += ';';
    kept += item;
  }
  return kept;
}

std::string unescape(std::string_view text) {
  std::string bytes;
  bytes.reserve(text.size());
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char* digits = text.data() + at + 1;
    unsigned char byte = 0;
    if (text[at] == '%' && at + 2 < text.size() && std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2) {
      bytes += static_cast<char>(byte);
      at += 2;
    } else {
      bytes += text[at];
    }
  }
  return bytes;
}

std::string escape_user(std::string_view text) { return escape_outside(user_chars, text); }
std::string escape_value(std::string_view text) { return escape_outside(value_chars, text); }

std::string quote(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += static_cast<unsigned char>(c) < 0x20 || c == 0x7f ? ' ' : c;
  }
  quoted += '"';
  return quoted;
}

std::string unquote(std::string_view text) {
  if (text.size() < 2 || text.front() != '"' || text.back() != '"') return std::string(text);
  std::string plain;
  for (std::size_t at = 1; at + 1 < text.size(); ++at) {
    if (text[at] == '\\' && at + 2 < text.size()) ++at;
    plain += text[at];
  }
  return plain;
}

}  // namespace varco::sip
