#pragma once

#include <cstdint>
#include <optional>

#include "media-relay/endpoint.hpp"

namespace varco::media {

enum class Protocol : std::uint8_t { rtp, udptl };

// One side of a bridge: a port pair of ours and the far end that talks to it. Plain data.
struct Leg {
  Endpoint local;   // the even port of a pair; everything for the far end leaves from this pair (RFC 4961 §4)
  Endpoint remote;  // without an address or a port (no SDP yet, hold with 0.0.0.0) nothing is sent
  // Packets are accepted from the address of `remote`, on any port. While it has none they are accepted from this one:
  // the peer's signalling address before its SDP has come, its last media address during a hold.
  Ipv4 fallback_source;
  std::uint16_t remote_rtcp_port = 0;  // 0: the port after `remote`
  // As the far end sees it. RTCP flows whatever the direction (RFC 3264 §5.1).
  bool sends = true;
  bool receives = true;
  Protocol protocol = Protocol::rtp;
  // telephone-event is renumbered from one leg's `event_in` to the other's `event_out` (RFC 3264 §5.1).
  std::optional<std::uint8_t> event_in;   // the payload type in the SDP that we gave the far end
  std::optional<std::uint8_t> event_out;  // the payload type in the far end's SDP
  std::uint32_t codec_bitrate = 64000;    // bit/s, without headers, of the fastest codec it may send; 0: not policed
  std::uint32_t clock_rate = 8000;        // of its RTP timestamps
  std::uint8_t ip_precedence = 5;         // of what we send to it
  bool operator==(const Leg&) const = default;
};

enum class Codec : std::uint8_t { pcma, pcmu, g729, t38 };

// What one leg of a processed bridge speaks.
struct Format {
  Codec codec = Codec::pcma;
  std::uint8_t payload_type = 8;
  std::uint16_t ptime_ms = 20;  // of what we send to it
  bool operator==(const Format&) const = default;
};

// As agreed with the T.38 leg (ITU-T T.38 annex D).
struct T38Options {
  std::uint8_t version = 0;
  std::uint16_t max_bitrate = 14400;
  std::uint16_t max_datagram = 400;
  bool redundancy = true;
  bool operator==(const T38Options&) const = default;
};

// A fax gateway if one of the codecs is T.38, otherwise a transcoder.
struct Processing {
  Format a;
  Format b;
  T38Options t38;
  bool operator==(const Processing&) const = default;
};

// What comes in on one leg goes out on the other. Plain data.
struct Bridge {
  Leg a;
  Leg b;
  std::optional<Processing> processing;
  bool emergency = false;  // passes the limit on processed bridges
  bool operator==(const Bridge&) const = default;
};

}  // namespace varco::media
