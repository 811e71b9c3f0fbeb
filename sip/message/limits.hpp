#pragma once

#include <cstddef>

// What a message may hold. docs/limits.md says what happens past each.
namespace varco::sip::limits {

inline constexpr std::size_t message_bytes = 65'535;
inline constexpr std::size_t headers = 256;
inline constexpr std::size_t line_bytes = 8'192;  // the start line, or one header with its folded lines
inline constexpr std::size_t body_parts = 16;     // at all depths together
inline constexpr std::size_t body_nesting = 3;
inline constexpr std::size_t part_headers = 16;

}  // namespace varco::sip::limits
