#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>

#include "policies/codecs/proposal.hpp"
#include "policies/decision.hpp"
#include "sdp/origin.hpp"
#include "sip/net/path.hpp"

namespace varco::sbc {

struct MediaLeg {
  policies::Terms terms;
  sip::Endpoint local;  // the port is the same for the whole call, and zero while none is held
  sip::Ipv4 source;     // where its media comes from while its SDP names no address
  std::uint8_t ip_precedence = 5;
  sdp::Origin origin;
};
using MediaLegs = std::array<MediaLeg, 2>;  // by Side

// The latest offer. Until the call is answered it outlives its answer: a later response or a fork may answer it again.
struct MediaExchange {
  policies::Side from = policies::Side::caller;
  policies::ReceivedSdp received;
  policies::Proposal sent;
  std::uint32_t sent_version = 0;
  bool answered = false;
};

// Kept until the call is answered, for the next target and for the other forks of this one.
struct FirstOffer {
  policies::ReceivedSdp received;  // with what the caller has changed since
  policies::Proposal sent;
  sip::Ipv4 sent_to;
};

// The media of one call. Plain data, which only this folder reads or writes.
struct MediaState {
  MediaLegs legs = MediaLegs();  // without the initialiser, Boost.PFR crashes GCC 12
  std::optional<MediaExchange> exchange;
  std::optional<FirstOffer> first_offer;
  bool emergency = false;
  bool answered = false;
  bool transcoded = false;
  bool fax = false;
  bool fax_gateway = false;
  bool one_way_audio = false;
  std::chrono::milliseconds expected_since{0};  // on the steady clock, so `restore` resets it
  bool offer_refused = false;                   // since the session last changed
};

inline MediaLeg& leg_of(MediaLegs& legs, policies::Side side) { return legs[static_cast<std::size_t>(side)]; }
inline const MediaLeg& leg_of(const MediaLegs& legs, policies::Side side) {
  return legs[static_cast<std::size_t>(side)];
}

}  // namespace varco::sbc
