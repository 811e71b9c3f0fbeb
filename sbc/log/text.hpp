#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sbc/call/call_summary.hpp"

// How values are spelt wherever an operator reads them.
namespace varco::sbc {

// Appends `text` as a JSON string. Bytes that are not UTF-8 become U+FFFD, and no control character stays unescaped.
void append_quoted(std::string& out, std::string_view text);

// `text` as one line of UTF-8 that cannot steer a terminal: what is not printable becomes U+FFFD.
std::string printable(std::string_view text);

// At most `limit` bytes of `text`, and then "..." if there was more.
std::string shortened(std::string_view text, std::size_t limit);

std::string iso_time(WallTime time);  // 2026-03-01T09:30:00.250Z
void append_iso_time(std::string& out, WallTime time);

void append_hex(std::string& out, std::uint64_t number);  // 16 digits
std::string hex_id(CallId id);
std::optional<CallId> parse_hex_id(std::string_view digits);

}  // namespace varco::sbc
