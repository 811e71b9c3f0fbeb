#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <tl/expected.hpp>
#include <vector>

namespace varco::sdp {

inline constexpr std::size_t max_bytes = 16384;
inline constexpr std::size_t max_lines = 400;
inline constexpr std::size_t max_media = 16;
inline constexpr std::size_t max_formats = 64;  // of one m-line
inline constexpr std::size_t max_token = 32;    // bytes in one field of an m-line

struct Line {
  char type = 0;
  std::string_view value;
  bool operator==(const Line&) const = default;
};
using Lines = std::vector<Line>;

// An m-line and the lines below it.
struct Media {
  std::string_view kind;
  std::uint16_t port = 0;
  std::string_view protocol;
  std::vector<std::string_view> formats;  // some gateways send none
  Lines lines;                            // the m-line first
};

// Every line of a session description (RFC 4566), known or not, in its order. It points into the parsed text.
struct Description {
  Lines lines;  // of the session level
  std::vector<Media> media;
  std::size_t unreadable_lines = 0;  // not `x=value`, or with control characters: left out
};

// Takes LF for CRLF, empty lines and spaces around a line. The error is a sentence.
tl::expected<Description, std::string> parse(std::string_view text);

}  // namespace varco::sdp
