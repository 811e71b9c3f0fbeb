#include "sbc/trace/trace_tap.hpp"

#include <algorithm>

#include "sip/message/message.hpp"

namespace varco::sbc {
namespace {

constexpr std::size_t max_undecided = 32;
constexpr std::size_t max_followed = 2048;

CallId stand_in_id(std::string_view sip_call_id) { return {std::hash<std::string_view>{}(sip_call_id)}; }

}  // namespace

void TraceTap::refresh_plan() {
  const std::uint64_t version = tracer_.plan_version();
  if (version == plan_version_) return;
  plan_version_ = version;
  plan_ = tracer_.plan();
  if (!plan_.traces.empty()) return;
  undecided_.clear();
  followed_.clear();
  followed_order_.clear();
}

void TraceTap::message(Observer::Direction direction, const sip::Path& path, std::string_view peer,
                       std::string_view bytes, const CallSummary* call) {
  refresh_plan();
  if (plan_.traces.empty() && !plan_.every_message) return;

  const std::string_view sip_call_id = sip::call_id_of(bytes);
  TracedMessage message{std::chrono::system_clock::now(),
                        path,
                        direction == Observer::Direction::sent,
                        std::string(peer),
                        call != nullptr ? call->id : stand_in_id(sip_call_id),
                        std::string(bytes)};
  if (plan_.every_message) tracer_.publish(message, call != nullptr ? call->in.sip_call_id : "");
  if (plan_.traces.empty()) return;

  if (call != nullptr && follow_if_wanted(*call)) {
    tracer_.keep(std::move(message));
    tracer_.describe(*call);
  } else if (const auto followed = followed_.find(sip_call_id); followed != followed_.end()) {
    message.call = followed->second;
    tracer_.keep(std::move(message));
  } else if (call == nullptr && is_traced_peer(peer)) {
    tracer_.keep(std::move(message));
  } else {
    if (undecided_.size() == max_undecided) undecided_.pop_front();
    undecided_.push_back(std::move(message));
  }
}

void TraceTap::call_changed(const CallSummary& call) {
  refresh_plan();
  if (!plan_.traces.empty() && follow_if_wanted(call)) tracer_.describe(call);
}

bool TraceTap::is_traced_peer(std::string_view peer) const {
  return std::ranges::any_of(
      plan_.traces, [&](const Trace& trace) { return trace.pattern.peer == peer && trace.pattern.digits.empty(); });
}

// A call stays wanted after it has failed over from the traced peer to another.
bool TraceTap::follow_if_wanted(const CallSummary& call) {
  if (!followed_.contains(call.in.sip_call_id) &&
      std::ranges::none_of(plan_.traces, [&](const Trace& trace) { return trace.pattern.matches(call); })) {
    return false;
  }
  follow(call.in.sip_call_id, call.id);
  follow(call.out.sip_call_id, call.id);
  return true;
}

void TraceTap::follow(const std::string& sip_call_id, CallId call) {
  if (sip_call_id.empty() || !followed_.insert_or_assign(sip_call_id, call).second) return;
  followed_order_.push_back(sip_call_id);
  if (followed_order_.size() > max_followed) {
    followed_.erase(followed_order_.front());
    followed_order_.pop_front();
  }
  const CallId stand_in = stand_in_id(sip_call_id);
  for (auto held = undecided_.begin(); held != undecided_.end();) {
    if (held->call != call && held->call != stand_in) {
      ++held;
      continue;
    }
    held->call = call;
    tracer_.keep(std::move(*held));
    held = undecided_.erase(held);
  }
}

}  // namespace varco::sbc
