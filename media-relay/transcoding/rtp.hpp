#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "media-relay/stream_processor.hpp"

namespace varco::media {

inline constexpr std::size_t samples_per_ms = 8;
inline constexpr std::size_t max_payload = 1600;  // 200 ms of G.711 (RFC 3551 §4.2)

// RFC 3550 §5.1, without contributing sources, extension and padding.
struct RtpPacket {
  bool marker = false;
  std::uint8_t payload_type = 0;
  std::uint16_t sequence = 0;
  std::uint32_t timestamp = 0;
  std::uint32_t ssrc = 0;
  Packet payload;
};

// The payload points into `packet`.
std::optional<RtpPacket> read_rtp(Packet packet);
void send_rtp(const RtpPacket& packet, LegId to, PacketSink& out);

// How far `timestamp` is after `reference`, across the wrap.
constexpr std::int32_t samples_after(std::uint32_t timestamp, std::uint32_t reference) {
  return static_cast<std::int32_t>(timestamp - reference);
}

}  // namespace varco::media
