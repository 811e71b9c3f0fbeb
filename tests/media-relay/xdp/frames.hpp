#pragma once

#include <cstdint>

#include "media-relay/routes/topology.hpp"
#include "tests/media-relay/support/packets.hpp"

namespace varco::media::testing {

enum class Checksum : std::uint8_t { complete, none, partial };

// An Ethernet frame with IPv4 and UDP, and checksums computed from scratch.
struct Frame {
  Endpoint from;
  Endpoint to;
  Bytes payload;
  Mac from_mac{2, 0, 0, 0, 0, 0xa};
  Mac to_mac{2, 0, 0, 0, 0, 0xb};
  std::uint16_t vlan = 0;
  std::uint16_t ethertype = 0x0800;
  std::uint8_t tos = 0;
  std::uint8_t ttl = 7;
  std::uint8_t protocol = 17;
  bool dont_fragment = true;
  Bytes ip_options;
  int udp_length_error = 0;
  Checksum checksum = Checksum::complete;
  // A fragment has only these bytes of the datagram; a size of 0 is all the rest.
  std::size_t fragment_offset = 0;
  std::size_t fragment_size = 0;
  int padding = 0;  // below 0, bytes cut off
};

Bytes bytes_of(const Frame& frame);

}  // namespace varco::media::testing
