#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {

void peer_tls_keys(Keys& /*keys*/, Peer& peer) { peer.tls.peer_name = peer.domain; }

}  // namespace varco::sbc::config
