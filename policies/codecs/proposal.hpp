#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "policies/codecs/codec.hpp"
#include "sdp/direction.hpp"
#include "sdp/origin.hpp"
#include "sip/net/path.hpp"

namespace varco::policies {

// The one m-line that carries a call's media. Plain data.
struct Stream {
  std::vector<Codec> codecs;  // in order of preference; CLEARMODE and T.38 stand alone; none if the line is declined
  std::uint8_t clearmode_payload = 0;
  std::optional<std::uint8_t> dtmf_payload;
  sdp::Direction direction = sdp::Direction::sendrecv;
  std::chrono::milliseconds ptime{0};  // zero if not stated
  std::string dtmf_events;
  std::string other_lines;  // the b= and then the a= lines that cross, each ending in CRLF
  bool operator==(const Stream&) const = default;
};

// An offer or an answer, without the addresses and the origin, which never cross. Plain data.
struct Proposal {
  Stream stream;
  std::vector<std::string> lines;  // every m-line as it reads when declined: "audio 0 RTP/AVP 8"
  std::uint8_t live = 0;           // which of them is `stream`
  bool operator==(const Proposal&) const = default;
};

// An offer or an answer that a peer sent. Plain data.
struct ReceivedSdp {
  Proposal proposal;
  sip::Endpoint endpoint;       // without an address in a hold of the old kind (RFC 3264 §8.4)
  std::uint16_t rtcp_port = 0;  // zero for the next port
  sdp::Fingerprint fingerprint;
};

// What is in force on one leg. Plain data.
struct Terms {
  CodecParty party;
  Proposal ours;  // without lines before the first answer
  ReceivedSdp theirs;
  std::optional<Codec> codec;      // in use, or the last one if the stream is declined
  std::vector<Codec> first_offer;  // on the caller's leg: all that it is known to speak
};

inline bool lists(const std::vector<Codec>& codecs, Codec codec) {
  return std::ranges::find(codecs, codec) != codecs.end();
}
inline bool is_declined(const Stream& stream) { return stream.codecs.empty(); }
inline bool is_fax(const Stream& stream) { return !is_declined(stream) && stream.codecs.front() == Codec::t38; }
inline bool is_speech(const Stream& stream) { return !is_declined(stream) && is_speech(stream.codecs.front()); }

// `other_lines` without the b= lines.
inline std::string_view attribute_lines(const Stream& stream) {
  std::string_view lines = stream.other_lines;
  while (lines.starts_with("b=")) lines.remove_prefix(std::min(lines.find('\n'), lines.size() - 1) + 1);
  return lines;
}

}  // namespace varco::policies
