#include "sbc/shard/call_table.hpp"

#include <algorithm>
#include <utility>

namespace varco::sbc {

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

Leg* CallTable::leg_for(const sip::Message& message, const sip::Path& path) const {
  const auto [first, last] = legs_.equal_range(message.call_id());
  const auto found = std::find_if(first, last, [&](const auto& entry) { return entry.second->claims(message, path); });
  return found != last ? found->second : nullptr;
}

// A proxy that tries several numbers sends each with the same Call-ID, tag and CSeq, so the Request-URI counts too.
bool CallTable::is_merged(const sip::Message& invite) const {
  const auto [first, last] = legs_.equal_range(invite.call_id());
  return std::any_of(first, last, [&](const auto& entry) {
    const sip::ServerTransaction* earlier = entry.second->transactions().invite_server(invite.cseq().number);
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

void CallTable::add(Leg& leg) { legs_.emplace(leg.dialog().call_id, &leg); }

void CallTable::remove(Leg& leg) {
  const auto [first, last] = legs_.equal_range(leg.dialog().call_id);
  legs_.erase(std::find_if(first, last, [&](const auto& entry) { return entry.second == &leg; }));
}

}  // namespace varco::sbc
