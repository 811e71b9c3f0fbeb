#pragma once

#include <cstdint>

#include "policies/codecs/codec.hpp"
#include "sip/net/path.hpp"

namespace varco::sbc {

using MediaSettings = policies::CodecSettings;

// All that a media session knows of the peer on one leg, and of our interface towards it. Plain data.
struct MediaSide {
  MediaSettings settings;
  bool is_core = false;
  sip::Ipv4 address;  // our media address
  std::uint8_t ip_precedence = 5;
  sip::Ipv4 peer_address;  // of its signalling: media from there passes even before its SDP has come
};

}  // namespace varco::sbc
