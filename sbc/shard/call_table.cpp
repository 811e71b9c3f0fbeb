#include "sbc/shard/call_table.hpp"

#include <algorithm>
#include <utility>

namespace varco::sbc {
namespace {

std::size_t key_of(std::string_view call_id) { return std::hash<std::string_view>{}(call_id); }

}  // namespace

Call& CallTable::open(Environment& environment, std::shared_ptr<const Config> config) {
  auto call = std::make_unique<Call>(environment, std::move(config));
  const Call* key = call.get();
  return *calls_.emplace(key, std::move(call)).first->second;
}

void CallTable::clear() {
  to_review_.clear();
  calls_.clear();
}

void CallTable::destroy(Call& call) {
  std::erase(to_review_, &call);
  calls_.erase(&call);
}

std::span<Leg* const> CallTable::candidates(std::string_view call_id) const {
  const auto found = legs_.find(key_of(call_id));
  if (found == legs_.end()) return {};
  return {found->second.data(), found->second.size()};
}

Leg* CallTable::leg_for(const sip::Message& message, const sip::Path& path) const {
  for (Leg* leg : candidates(message.call_id())) {
    if (leg->dialog().call_id == message.call_id() && leg->claims(message, path)) return leg;
  }
  return nullptr;
}

std::size_t CallTable::legs_with(std::string_view call_id) const {
  const auto has_it = [&](Leg* leg) { return leg->dialog().call_id == call_id; };
  return static_cast<std::size_t>(std::ranges::count_if(candidates(call_id), has_it));
}

Call* CallTable::answered_call(const CallSummary& call) const {
  for (const Leg* leg : candidates(call.in.sip_call_id)) {
    if (leg->call().summary().id == call.id && leg->call().phase() == Call::Phase::answered) return &leg->call();
  }
  return nullptr;
}

void CallTable::for_each_leg(const std::function<void(Leg&)>& visit) const {
  for (const auto& [key, legs] : legs_) {
    for (Leg* leg : legs) visit(*leg);
  }
}

// A proxy that tries several numbers sends each with the same Call-ID, tag and CSeq, so the Request-URI counts too.
bool CallTable::is_merged(const sip::Message& invite) const {
  return std::ranges::any_of(candidates(invite.call_id()), [&](Leg* leg) {
    if (leg->dialog().call_id != invite.call_id()) return false;
    const sip::ServerTransaction* earlier = leg->transactions().invite_server(invite.cseq().number);
    return earlier != nullptr && earlier->pending() && earlier->request().from().tag == invite.from().tag &&
           earlier->request().request_uri() == invite.request_uri();
  });
}

void CallTable::review() {
  while (!to_review_.empty()) {
    Call* call = to_review_.back();
    to_review_.pop_back();
    if (!call->review()) calls_.erase(call);
  }
}

// The newest first: of a caller that tries again, it is the one that most messages are for.
void CallTable::add(Leg& leg) {
  auto& legs = legs_[key_of(leg.dialog().call_id)];
  legs.insert(legs.begin(), &leg);
}

void CallTable::remove(Leg& leg) {
  const auto found = legs_.find(key_of(leg.dialog().call_id));
  auto& legs = found->second;
  legs.erase(std::ranges::find(legs, &leg));
  if (legs.empty()) legs_.erase(found);
}

}  // namespace varco::sbc
