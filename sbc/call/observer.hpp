#pragma once

#include <chrono>
#include <optional>
#include <string_view>

#include "policies/decision.hpp"
#include "sbc/call/call_summary.hpp"
#include "sip/net/path.hpp"

namespace varco::sbc {

struct MediaReport;

// What the core tells logs, metrics, records and traces. Each shard has its own; no method may block.
class Observer {
 public:
  virtual ~Observer() = default;

  // A call was admitted and routed. It is active until `call_ended`.
  virtual void call_started(const CallSummary& call) = 0;
  // A saved call became active again in this process.
  virtual void call_restored(const CallSummary& call) = 0;
  virtual void call_answered(const CallSummary& call) = 0;
  virtual void call_ended(const CallSummary& call, const MediaReport& media) = 0;
  // An active call now belongs to another node or process, which will write its record.
  virtual void call_handed_over(const CallSummary& call) = 0;
  // An attempt that never became active.
  virtual void call_refused(const CallSummary& call, const policies::Refusal& refusal) = 0;
  // `call.out.peer` gave no service, and the next target is tried.
  virtual void failed_over(const CallSummary& call, std::string_view why) = 0;

  // `peer` broke a rule; the call, if there is one, went on.
  virtual void rule_broken(std::string_view peer, const policies::Finding& finding, const CallSummary* call) = 0;

  // Every message to or from a peer, repeats included. `call` is null outside calls.
  enum class Direction : std::uint8_t { received, sent };
  virtual void message(Direction direction, const sip::Path& path, std::string_view peer, std::string_view bytes,
                       const CallSummary* call) = 0;
  virtual void message_from_stranger(const sip::Path& path) = 0;

  // A keepalive probe ended; without `round_trip` it failed.
  virtual void probed(std::string_view peer, const sip::Endpoint& address,
                      std::optional<std::chrono::microseconds> round_trip) = 0;
};

}  // namespace varco::sbc
