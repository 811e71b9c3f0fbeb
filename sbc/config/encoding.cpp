#include "sbc/config/encoding.hpp"

#include <iconv.h>

#include <cstdint>

namespace varco::sbc::config {
namespace {

// Without a mark the zeros of the first character tell, since JSON starts with an ASCII one (RFC 4627 §3).
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.substr(1, 3) == "\0\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\xfe\xff") || bytes[0] == 0) return "UTF-16BE";
  if (bytes.starts_with("\xff\xfe") || bytes[1] == 0) return "UTF-16LE";
  return nullptr;
}

tl::expected<std::string, std::string> convert(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return tl::unexpected<std::string>(encoding);
  std::string text(bytes.size() * 2, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return tl::unexpected<std::string>(encoding);
  text.resize(text.size() - out_left);
  return text;
}

}  // namespace

tl::expected<std::string, std::string> json_as_utf8(std::string_view bytes) {
  tl::expected<std::string, std::string> text = std::string{bytes};
  if (const char* encoding = wide_encoding(bytes)) text = convert(std::move(*text), encoding);
  constexpr std::string_view mark = "\xef\xbb\xbf";
  while (text && text->starts_with(mark)) text->erase(0, mark.size());
  return text;
}

}  // namespace varco::sbc::config
