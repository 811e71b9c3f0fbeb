#pragma once

#include "media-relay/relay.hpp"
#include "sbc/media/media_state.hpp"

namespace varco::sbc {

inline media::Endpoint relay_endpoint(const sip::Endpoint& endpoint) {
  return {{endpoint.address.bits}, endpoint.port};
}

// What was agreed with the far end of a leg, as it sees it.
sdp::Direction agreed_direction(const policies::Terms& terms);

// Whether the legs need a transcoder or a fax gateway between them.
bool codecs_differ(const MediaLegs& legs);

// Makes the relay do what is in force on both legs.
media::Result<void> set_bridge(media::Relay& relay, const MediaLegs& legs, bool emergency);

// For a first offer: the callee's media can overtake its answer (RFC 3264 §5.1).
media::Result<void> set_early_bridge(media::Relay& relay, const MediaLegs& legs, const MediaExchange& exchange);

}  // namespace varco::sbc
