#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>

#include "policies/codecs/proposal.hpp"
#include "policies/decision.hpp"
#include "sbc/media/media_settings.hpp"
#include "sdp/origin.hpp"

namespace varco::sbc {

// An offer or an answer that a peer sent.
struct ReceivedSdp {
  policies::Proposal proposal;
  sip::Endpoint endpoint;
  sdp::Fingerprint fingerprint;
};

struct MediaLeg {
  MediaSide side;
  std::uint16_t port = 0;  // ours, for the whole call; zero while none is held
  sdp::Origin origin;
  policies::Proposal ours;  // in force; without lines before the first answer
  ReceivedSdp theirs;       // in force; its first codec is the one in use
  std::uint8_t spoken = 0;  // a bit for each codec that the peer has listed
};

// The latest offer. It outlives its answer, because a later response or another fork may answer it again.
struct MediaExchange {
  policies::Side from = policies::Side::caller;
  ReceivedSdp received;
  policies::Proposal sent;
  std::uint32_t sent_version = 0;
  bool answered = false;
};

// The media of one call. Plain data, which only MediaSession reads or writes.
struct MediaState {
  std::array<MediaLeg, 2> legs;  // by Side
  std::optional<MediaExchange> exchange;
  std::optional<ReceivedSdp> callers_offer;  // until the call is answered, for the next target
  bool emergency = false;
  bool bridged = false;
  bool answered = false;
  bool transcoded = false;
  bool fax = false;
  bool fax_gateway = false;
  bool one_way_audio = false;
  std::chrono::milliseconds expected_since{0};  // on the steady clock, so `restore` resets it
};

}  // namespace varco::sbc
