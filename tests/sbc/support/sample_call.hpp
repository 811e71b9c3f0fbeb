#pragma once

#include <chrono>

#include "sbc/call/call_summary.hpp"

namespace varco::sbc {

inline constexpr WallTime sample_start = std::chrono::sys_days(std::chrono::year(2026) / 3 / 1) + std::chrono::hours(9);

// From core to beta: it rings after 1 s, is answered after 4 s, and the caller hangs up 61.5 s later.
inline CallSummary sample_call(std::uint64_t id = 1) {
  using namespace std::chrono_literals;
  return {.id = {id},
          .in = {"core", "in-" + std::to_string(id), "0612345678", "0212345678"},
          .out = {"beta", "out-" + std::to_string(id), "+390612345678", "+390212345678"},
          .service = "geographic",
          .started = sample_start,
          .alerted = sample_start + 1s,
          .answered = sample_start + 4s,
          .ended = sample_start + 65500ms,
          .status = 200,
          .cause = {16},
          .released_by = ReleasedBy::caller};
}

}  // namespace varco::sbc
