#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "sip/message/header.hpp"

// Header lines, read and written alike for messages, streams and body parts. A line may end with CRLF or a bare LF.
namespace varco::sip {

std::string_view skip_line_ends(std::string_view text);

// Takes one line off `rest`, without its end.
std::string_view take_line(std::string_view& rest);

class HeaderReader {
 public:
  explicit HeaderReader(std::string_view lines) : rest_(lines) {}

  // The next header with its folded lines; nothing at the blank line or at the end of the text.
  std::optional<std::string_view> next();
  bool found_blank_line() const { return found_blank_line_; }
  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
  bool found_blank_line_ = false;
};

// The name as written and the trimmed value, still folded. The name is empty if there is no colon.
HeaderView split_header(std::string_view line);

// Copies a value with one space for each line end and the white space after it. `out` has room for value.size() bytes.
std::size_t unfold(std::string_view value, char* out);

// Appends `text` with a space for each control character, other than a tab or a quoted-pair that is no line end.
void append_as_text(std::string& out, std::string_view text);

// A token, and not Content-Length, which only the body can decide.
bool is_writable_name(std::string_view name);

// Appends one line, or nothing if the name is not writable.
void append_header(std::string& out, std::string_view name, std::string_view value);

// Whether any byte is below 0x20. Every header that comes or goes passes here, so it takes eight bytes at a time.
inline bool has_control(std::string_view text) {
  constexpr std::uint64_t ones = 0x0101'0101'0101'0101;
  std::uint64_t below = 0;
  std::size_t at = 0;
  for (; at + 8 <= text.size(); at += 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, text.data() + at, 8);
    below |= (word - ones * 0x20) & ~word;
  }
  for (; at < text.size(); ++at) {
    if (static_cast<unsigned char>(text[at]) < 0x20) return true;
  }
  return (below & ones * 0x80) != 0;
}

}  // namespace varco::sip
