#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "sbc/call/call_summary.hpp"

namespace varco::sbc {

// How a call attempt turned out. `refused` is this border's doing; `failed` is any other fault of a network.
enum class Outcome : std::uint8_t { answered, busy, no_answer, cancelled, declined, wrong_number, failed, refused };

inline constexpr std::array<std::string_view, 8> outcome_names{"answered", "busy",         "no_answer", "cancelled",
                                                               "declined", "wrong_number", "failed",    "refused"};

constexpr std::string_view to_string(Outcome outcome) { return outcome_names[static_cast<std::size_t>(outcome)]; }

// Whether the networks did their part, which is what the network-effectiveness ratio counts.
constexpr bool is_effective(Outcome outcome) { return outcome != Outcome::failed && outcome != Outcome::refused; }

// Of a call that was admitted and has been answered or has ended.
Outcome outcome_of(const CallSummary& call);

}  // namespace varco::sbc
