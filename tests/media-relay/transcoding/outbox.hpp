#pragma once

#include <utility>
#include <vector>

#include "media-relay/transcoding/rtp.hpp"
#include "tests/media-relay/support/packets.hpp"

namespace varco::media::testing {

using namespace std::chrono_literals;

struct Outbox final : PacketSink {
  void send(LegId leg, Packet packet) override { packets.emplace_back(leg, Bytes(packet.begin(), packet.end())); }

  [[nodiscard]] std::vector<RtpPacket> to(LegId wanted) const {
    std::vector<RtpPacket> all;
    for (const auto& [leg, bytes] : packets) {
      if (leg == wanted) all.push_back(read_rtp(bytes).value());
    }
    return all;
  }

  std::vector<std::pair<LegId, Bytes>> packets;
};

}  // namespace varco::media::testing
