#include "sbc/call/targets.hpp"

#include <algorithm>

#include "sbc/config/config.hpp"
#include "sbc/peers/peer_health.hpp"

namespace varco::sbc {

std::vector<Destination> destinations_of(const policies::Route& route, bool emergency, const Config& config,
                                         Environment& environment) {
  std::vector<Destination> living;
  std::vector<Destination> dead;
  for (std::size_t target = 0; target < route.targets.size(); ++target) {
    const Peer& peer = config.peers[route.targets[target].peer];
    const std::size_t first = living.size();
    for (const sip::Endpoint& address : peer.addresses) {
      (environment.services.health.in_service(address) ? living : dead).push_back({target, address});
    }
    if (const std::size_t count = living.size() - first; peer.call.load_sharing && count > 1) {
      const auto begin = living.begin() + static_cast<std::ptrdiff_t>(first);
      std::rotate(begin, begin + static_cast<std::ptrdiff_t>(environment.turns[peer.name]++ % count), living.end());
    }
  }
  if (emergency) living.insert(living.end(), dead.begin(), dead.end());
  return living;
}

}  // namespace varco::sbc
