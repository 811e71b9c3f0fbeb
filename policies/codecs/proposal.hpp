#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "policies/codecs/codec.hpp"
#include "sdp/direction.hpp"

namespace varco::policies {

// The one m-line that carries a call's media. Plain data.
struct Stream {
  std::vector<Codec> codecs;  // in order of preference; CLEARMODE and T.38 stand alone; none if the line is declined
  std::uint8_t clearmode_payload = 0;
  std::optional<std::uint8_t> dtmf_payload;
  sdp::Direction direction = sdp::Direction::sendrecv;
  std::chrono::milliseconds ptime{0};  // zero if not stated
  std::string dtmf_events;
  std::string other_lines;  // the b= and a= lines that cross, each ending in CRLF
  bool operator==(const Stream&) const = default;
};

// An offer or an answer, without the addresses and the origin, which never cross. Plain data.
struct Proposal {
  Stream stream;
  std::vector<std::string> lines;  // every m-line as it reads when declined: "audio 0 RTP/AVP 8"
  std::uint8_t live = 0;           // which of them is `stream`
  bool operator==(const Proposal&) const = default;
};

inline bool is_declined(const Stream& stream) { return stream.codecs.empty(); }
inline bool is_fax(const Stream& stream) { return !is_declined(stream) && stream.codecs.front() == Codec::t38; }
inline bool is_speech(const Stream& stream) { return !is_declined(stream) && is_speech(stream.codecs.front()); }

}  // namespace varco::policies
