#include "sbc/config/config.hpp"

#include <algorithm>

namespace varco::sbc {

const Peer* Config::find_peer(std::string_view name) const {
  const auto found = std::ranges::find(peers, name, &Peer::name);
  return found == peers.end() ? nullptr : &*found;
}

const Peer* Config::peer_of(const sip::Path& path) const {
  const auto on_that_host = std::ranges::equal_range(peer_addresses, path.remote.address, {},
                                                     [](const auto& entry) { return entry.first.address; });
  const Peer* only = nullptr;
  bool shared = false;
  for (const auto& [address, index] : on_that_host) {
    const Peer& peer = peers[index];
    if ((peer.transport == sip::Transport::tls) != (path.transport == sip::Transport::tls)) continue;
    if (peer.interface.local(path.transport) != path.local) continue;
    if (address.port == path.remote.port) return &peer;
    shared = shared || (only != nullptr && only != &peer);
    only = &peer;
  }
  return shared ? nullptr : only;
}

}  // namespace varco::sbc
