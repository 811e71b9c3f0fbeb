#include "sbc/media/bridging.hpp"

#include <algorithm>

#include "policies/codecs/answer.hpp"
#include "policies/codecs/offer.hpp"
#include "policies/codecs/t38.hpp"

namespace varco::sbc {
namespace {

// Any codec that both descriptions list may come (RFC 3264 §6.1).
std::uint32_t fastest_bitrate(const policies::Terms& terms) {
  std::uint32_t kbps = policies::payload_kbps(*terms.codec);
  for (const policies::Codec codec : terms.ours.stream.codecs) {
    if (lists(terms.theirs.proposal.stream.codecs, codec)) kbps = std::max(kbps, policies::payload_kbps(codec));
  }
  return kbps * 1000;
}

media::Leg relay_leg(const MediaLeg& leg, const policies::ReceivedSdp& theirs) {
  return {.local = relay_endpoint(leg.local),
          .remote = relay_endpoint(theirs.endpoint),
          .fallback_source = {leg.source.bits},
          .remote_rtcp_port = theirs.rtcp_port,
          .event_out = theirs.proposal.stream.dtmf_payload,
          .ip_precedence = leg.ip_precedence};
}

media::Leg agreed_leg(const MediaLeg& leg) {
  media::Leg relayed = relay_leg(leg, leg.terms.theirs);
  const auto direction = agreed_direction(leg.terms);
  relayed.sends = sdp::sends(direction);
  relayed.receives = sdp::receives(direction);
  relayed.protocol = leg.terms.codec == policies::Codec::t38 ? media::Protocol::udptl : media::Protocol::rtp;
  relayed.event_in = leg.terms.ours.stream.dtmf_payload;
  relayed.codec_bitrate = fastest_bitrate(leg.terms);
  return relayed;
}

media::Format relay_format(const policies::Terms& terms) {
  media::Format format{.payload_type = static_payload(*terms.codec).value_or(0),
                       .ptime_ms = static_cast<std::uint16_t>(packet_time(terms).count())};
  if (terms.codec == policies::Codec::pcmu) format.codec = media::Codec::pcmu;
  if (terms.codec == policies::Codec::g729) format.codec = media::Codec::g729;
  if (terms.codec == policies::Codec::t38) format.codec = media::Codec::t38;
  return format;
}

media::Processing processing_between(const policies::Terms& a, const policies::Terms& b) {
  media::Processing processing{.a = relay_format(a), .b = relay_format(b)};
  for (const policies::Terms* terms : {&a, &b}) {
    if (terms->codec != policies::Codec::t38) continue;
    const auto agreed = policies::gateway_parameters(terms->theirs.proposal.stream);
    processing.t38 = {
        .max_bitrate = agreed.max_bitrate, .max_datagram = agreed.max_datagram, .redundancy = agreed.redundancy};
  }
  return processing;
}

bool is_carried(const policies::Terms& terms) {
  return !is_declined(terms.ours.stream) && !is_declined(terms.theirs.proposal.stream);
}

// What is worth a processor, but not worth the call.
bool details_differ(const policies::Terms& a, const policies::Terms& b) {
  if (!is_speech(a.ours.stream) || !is_speech(b.ours.stream)) return false;
  const auto has_events = [](const policies::Terms& terms) {
    return terms.theirs.proposal.stream.dtmf_payload.has_value();
  };
  return packet_time(a) != packet_time(b) || (wants_tones(a) && has_events(b)) || (wants_tones(b) && has_events(a));
}

}  // namespace

sdp::Direction agreed_direction(const policies::Terms& terms) {
  if (!is_carried(terms)) return sdp::Direction::inactive;
  return sdp::answering(terms.ours.stream.direction, terms.theirs.proposal.stream.direction);
}

bool codecs_differ(const MediaLegs& legs) {
  const auto& [a, b] = legs;
  return is_carried(a.terms) && is_carried(b.terms) && a.terms.codec != b.terms.codec && !is_transit(a.terms, b.terms);
}

media::Result<void> set_bridge(media::Relay& relay, const MediaLegs& legs, bool emergency) {
  const auto& [a, b] = legs;
  media::Bridge bridge{.a = agreed_leg(a), .b = agreed_leg(b), .emergency = emergency};
  if (codecs_differ(legs) || details_differ(a.terms, b.terms)) {
    bridge.processing = processing_between(a.terms, b.terms);
    const auto set = relay.set_bridge(bridge);
    if (set || codecs_differ(legs)) return set;
    bridge.processing.reset();
  }
  return relay.set_bridge(bridge);
}

media::Result<void> set_early_bridge(media::Relay& relay, const MediaLegs& legs, const MediaExchange& exchange) {
  const policies::Stream& offered = exchange.received.proposal.stream;
  media::Bridge bridge{.a = relay_leg(legs[0], exchange.received), .b = relay_leg(legs[1], {})};
  bridge.a.receives = sdp::receives(offered.direction);
  bridge.a.event_in = offered.dtmf_payload;
  bridge.b.event_in = exchange.sent.stream.dtmf_payload;
  return relay.set_bridge(bridge);
}

}  // namespace varco::sbc
