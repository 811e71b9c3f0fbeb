#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <tl/expected.hpp>
#include <variant>

#include "sbc/call/saved_call.hpp"

// One call as the state file and Redis hold it: a version, a kind, the call in the encoding of encoding.hpp, and a
// CRC-32 of all that.
namespace varco::sbc::saved {

// Raised when a field goes, moves or changes its meaning; a field added at the end of a struct leaves it as it is.
inline constexpr std::uint8_t entry_version = 1;

// A call whose record may not be on disk yet.
struct EndedCall {
  CallSummary summary;
  MediaReport media;
};

using Entry = std::variant<SavedCall, EndedCall>;

std::string live_entry(const CallState& call, const LegState& caller, const LegState& callee);
std::string ended_entry(const CallSummary& call, const MediaReport& media);
// Ends an entry with its checksum.
std::string sealed(std::string bytes);

// Takes any bytes. The error says what is wrong with them.
tl::expected<Entry, std::string> read_entry(std::string_view bytes);
tl::expected<SavedCall, std::string> read_live_entry(std::string_view bytes);

}  // namespace varco::sbc::saved
