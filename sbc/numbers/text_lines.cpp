#include "sbc/numbers/text_lines.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

namespace varco::sbc {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t chunk_size = 65536;  // even, so that no UTF-16 unit is split

constexpr auto foreign_formats = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"PK\x03\x04"sv, "it is a workbook or a ZIP archive; save the sheet as CSV"},
    {"\xD0\xCF\x11\xE0"sv, "it is an Excel workbook; save the sheet as CSV"},
    {"\x1F\x8B"sv, "it is compressed with gzip; unpack it first"},
    {"\xFF\xFE\0\0"sv, "it is in UTF-32; save it as UTF-8"},
    {"\0\0\xFE\xFF"sv, "it is in UTF-32; save it as UTF-8"},
});

// Only digits and no-break spaces matter in a list, so the halves of a surrogate pair need not be joined.
void append_utf8(std::string& text, unsigned unit) {
  if (unit < 0x80) {
    text += static_cast<char>(unit);
    return;
  }
  if (unit < 0x800) {
    text += static_cast<char>(0xC0U | unit >> 6U);
  } else {
    text += static_cast<char>(0xE0U | unit >> 12U);
    text += static_cast<char>(0x80U | (unit >> 6U & 0x3FU));
  }
  text += static_cast<char>(0x80U | (unit & 0x3FU));
}

}  // namespace

TextLines::TextLines(std::istream& in) : in_(in) {
  const std::string chunk = read_chunk();
  std::string_view start = chunk;
  detect_encoding(start);
  append(start);
}

std::string TextLines::read_chunk() {
  std::string chunk(chunk_size, '\0');
  in_.read(chunk.data(), chunk_size);
  chunk.resize(static_cast<std::size_t>(in_.gcount()));
  if (in_.bad()) fault_ = "it cannot be read";
  return chunk;
}

void TextLines::detect_encoding(std::string_view& start) {
  for (const auto& [magic, fault] : foreign_formats) {
    if (start.starts_with(magic)) fault_ = fault;
  }
  const bool little_mark = start.starts_with("\xFF\xFE");
  const bool big_mark = start.starts_with("\xFE\xFF");
  if (little_mark || (start.size() > 1 && start[1] == '\0')) encoding_ = Encoding::utf16_little;
  if (big_mark || (start.size() > 1 && start[0] == '\0')) encoding_ = Encoding::utf16_big;
  if (little_mark || big_mark) start.remove_prefix(2);
}

void TextLines::append(std::string_view chunk) {
  if (encoding_ == Encoding::bytes) {
    text_ += chunk;
    return;
  }
  if (chunk.size() % 2 != 0 && fault_.empty()) fault_ = "it ends in the middle of a UTF-16 character";
  const std::size_t high = encoding_ == Encoding::utf16_big ? 0 : 1;
  for (std::size_t i = 0; i + 1 < chunk.size(); i += 2) {
    const unsigned upper = static_cast<unsigned char>(chunk[i + high]);
    append_utf8(text_, upper << 8U | static_cast<unsigned char>(chunk[i + 1 - high]));
  }
}

bool TextLines::fill() {
  text_.erase(0, std::exchange(at_, 0));
  const std::string chunk = read_chunk();
  append(chunk);
  return !chunk.empty();
}

std::optional<std::string_view> TextLines::next() {
  if (std::exchange(after_cr_, false) && (at_ < text_.size() || fill()) && text_[at_] == '\n') ++at_;
  std::string_view line;
  bool ended = false;
  do {
    const std::string_view rest = std::string_view(text_).substr(at_);
    line = {rest.begin(), std::find_if(rest.begin(), rest.end(), [](char c) { return c == '\n' || c == '\r'; })};
    ended = line.size() < rest.size();
    if (line.size() > longest_line && fault_.empty()) {
      fault_ = fmt::format("line {} is longer than {} bytes", line_ + 1, longest_line);
    }
  } while (!ended && fault_.empty() && fill());
  if (!ended) line = std::string_view(text_).substr(at_);
  if (!fault_.empty() || (!ended && line.empty())) return std::nullopt;

  at_ += line.size();
  if (ended) after_cr_ = text_[at_++] == '\r';
  ++line_;
  // Files that were joined have a byte-order mark on later lines too.
  while (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
  return line;
}

}  // namespace varco::sbc
