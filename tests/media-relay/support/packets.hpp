#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "media-relay/endpoint.hpp"

namespace varco::media::testing {

using Bytes = std::vector<std::uint8_t>;

Ipv4 ip(const std::string& dotted_quad);
inline Endpoint rtcp_of(Endpoint media) { return {media.address, static_cast<std::uint16_t>(media.port + 1)}; }

// Most significant byte first.
void append(Bytes& bytes, std::uint64_t value, int size);

struct Rtp {
  std::uint16_t sequence = 1;
  std::uint32_t timestamp = 160;
  std::uint32_t ssrc = 0x11223344;
  std::uint8_t payload_type = 8;
  bool marker = false;
  std::size_t payload_size = 160;
};
Bytes packet_of(const Rtp& rtp);
// The nth packet of a G.711 stream.
Bytes voice(std::size_t n);
Bytes udptl_packet(std::uint16_t sequence, std::size_t size);

struct ReportBlock {
  std::uint8_t fraction_lost = 0;
  std::int32_t lost = 0;
  std::uint32_t jitter = 0;
  std::uint32_t last_sender_report = 0;
  std::uint32_t delay = 0;
};
// Compound packets, ending in an SDES.
Bytes sender_report(std::uint64_t ntp, const std::vector<ReportBlock>& blocks = {});
Bytes receiver_report(const std::vector<ReportBlock>& blocks);

}  // namespace varco::media::testing
