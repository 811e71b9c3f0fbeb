#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "media-relay/stream_processor.hpp"

namespace varco::media {

// ITU-T T.38 §9.1. Parity packets (annex C) are not used: of such a datagram only the primary is read.
struct UdptlDatagram {
  static constexpr std::size_t max_packets = 16;

  std::uint16_t sequence = 0;
  std::vector<Packet> packets;  // the primary IFP packet, then the earlier ones that it repeats, latest first
};

// The packets point into `datagram`.
std::optional<UdptlDatagram> read_udptl(Packet datagram);

class UdptlWriter {
 public:
  // Fewer than `redundancy` earlier packets are repeated where they would not fit `max_datagram`.
  UdptlWriter(std::size_t redundancy, std::size_t max_datagram)
      : redundancy_(redundancy), max_datagram_(max_datagram) {}

  // The next datagram.
  std::vector<std::uint8_t> write(Packet ifp);

 private:
  std::size_t redundancy_;
  std::size_t max_datagram_;
  std::uint16_t sequence_ = 0;
  std::deque<std::vector<std::uint8_t>> earlier_;  // latest first
};

}  // namespace varco::media
