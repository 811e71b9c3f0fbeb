#pragma once

#include <deque>
#include <map>
#include <string>

#include "sbc/call/observer.hpp"
#include "sbc/trace/tracer.hpp"

namespace varco::sbc {

// Picks, on one thread, the messages that the tracer wants. With no trace running it costs one comparison a message.
class TraceTap {
 public:
  explicit TraceTap(Tracer& tracer) : tracer_(tracer) {}

  void message(Observer::Direction direction, const sip::Path& path, std::string_view peer, std::string_view bytes,
               const CallSummary* call);
  // More is known of the call, which may only now match a trace.
  void call_changed(const CallSummary& call);

 private:
  void refresh_plan();
  bool follow_if_wanted(const CallSummary& call);
  bool is_traced_peer(std::string_view peer) const;
  void follow(const std::string& sip_call_id, CallId call);

  Tracer& tracer_;
  TracePlan plan_;
  std::uint64_t plan_version_ = 0;
  // A call's first messages pass before it is routed, and its last may come with no call: hence these two memories.
  std::deque<TracedMessage> undecided_;
  std::map<std::string, CallId, std::less<>> followed_;  // by the Call-ID of each leg
  std::deque<std::string> followed_order_;
};

}  // namespace varco::sbc
