#pragma once

#include <cstddef>
#include <cstdint>
#include <istream>
#include <optional>
#include <string>
#include <string_view>

namespace varco::sbc {

// The lines of a text file of any size, in UTF-8, UTF-16 or an 8-bit code page, ended by LF, CR LF or CR.
class TextLines {
 public:
  static constexpr std::size_t longest_line = 65536;

  explicit TextLines(std::istream& in);

  // Valid until the next call. Nothing at the end of the file, and after a fault.
  std::optional<std::string_view> next();

  std::uint64_t line() const { return line_; }  // of what `next` gave last, from 1
  const std::string& fault() const { return fault_; }

 private:
  enum class Encoding : std::uint8_t { bytes, utf16_little, utf16_big };

  std::string read_chunk();
  void detect_encoding(std::string_view& start);
  void append(std::string_view chunk);
  bool fill();

  std::istream& in_;
  Encoding encoding_ = Encoding::bytes;
  std::string text_;  // UTF-16 has become UTF-8
  std::size_t at_ = 0;
  bool after_cr_ = false;
  std::uint64_t line_ = 0;
  std::string fault_;
};

}  // namespace varco::sbc
