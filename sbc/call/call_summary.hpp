#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "policies/decision.hpp"

namespace varco::sbc {

using WallTime = std::chrono::system_clock::time_point;

// Names a call in logs, records, traces and the API. Random, and kept across restarts.
struct CallId {
  std::uint64_t value = 0;
  auto operator<=>(const CallId&) const = default;
};

enum class ReleasedBy : std::uint8_t { nobody, caller, callee, border };

struct LegSummary {
  std::string peer;  // empty on the outgoing leg of a call that was refused before routing
  std::string sip_call_id;
  std::string called;  // as on this leg's wire
  std::string calling;
};

// What is told about one call attempt. Plain data.
struct CallSummary {
  CallId id;
  LegSummary in;
  LegSummary out;
  std::string service;  // empty if the number could not be analysed
  bool emergency = false;
  WallTime started;
  std::optional<WallTime> alerted;  // the first 18x
  std::optional<WallTime> answered;
  std::optional<WallTime> ended;
  int status = 0;  // the final response to the caller
  policies::Cause cause;
  ReleasedBy released_by = ReleasedBy::nobody;
  std::string rule;  // with `reason`, why the border refused or released the call
  std::string reason;
};

}  // namespace varco::sbc
