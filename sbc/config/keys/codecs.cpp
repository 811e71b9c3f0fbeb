#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {

void peer_media_keys(Keys& keys, Peer& peer) {
  keys.add("dtmf_payload", peer.media.dtmf_payload, integer<std::uint8_t>(96, 127),
           "The fixed telephone-event payload type that a core needs");
}

}  // namespace varco::sbc::config
