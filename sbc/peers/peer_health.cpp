#include "sbc/peers/peer_health.hpp"

namespace varco::sbc {

bool PeerHealth::in_service(const sip::Endpoint& address) const {
  if (!any_dead_) return true;
  const std::scoped_lock lock(mutex_);
  return !dead_.contains(address);
}

void PeerHealth::set_in_service(const sip::Endpoint& address, bool in_service) {
  const std::scoped_lock lock(mutex_);
  if (in_service) {
    dead_.erase(address);
  } else {
    dead_.insert(address);
  }
  any_dead_ = !dead_.empty();
}

}  // namespace varco::sbc
