#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <tl/expected.hpp>

namespace varco::policies {

inline constexpr std::size_t longest_spelling = 128;  // characters, before any parameter

// A number with its spelling taken off, and what that spelling was.
struct Spelling {
  std::string digits;  // as dialled in Italy: national, or 00 and a foreign number; letters A to F in upper case
  bool plus = false;
  bool separators = false;
  bool escapes = false;
  bool lower_case = false;
  bool parameters = false;
};

// Reads the user part of a sip: URI, or the number of a tel: URI (RFC 3966 §3). The error says what is wrong with it.
tl::expected<Spelling, std::string_view> read_spelling(std::string_view user);

// The part of a sip:, sips: or tel: URI that holds the number. Text without a scheme is returned as it is.
std::string_view number_part(std::string_view uri_or_number);

}  // namespace varco::policies
