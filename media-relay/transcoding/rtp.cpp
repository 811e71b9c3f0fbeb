#include "media-relay/transcoding/rtp.hpp"

#include <algorithm>
#include <array>
#include <boost/endian/conversion.hpp>
#include <cassert>

namespace varco::media {
namespace {

constexpr std::size_t fixed_header = 12;

}  // namespace

std::optional<RtpPacket> read_rtp(Packet packet) {
  using boost::endian::load_big_u16;
  using boost::endian::load_big_u32;
  if (packet.size() < fixed_header || packet[0] >> 6 != 2) return std::nullopt;
  std::size_t header = fixed_header + 4 * std::size_t{packet[0] & 0x0fU};
  if ((packet[0] & 0x10) != 0) {
    if (packet.size() < header + 4) return std::nullopt;
    header += 4 + 4 * std::size_t{load_big_u16(&packet[header + 2])};
  }
  const std::size_t padding = (packet[0] & 0x20) != 0 ? packet.back() : 0;
  if (header + padding > packet.size() || packet.size() - header - padding > max_payload) return std::nullopt;
  return RtpPacket{.marker = (packet[1] & 0x80) != 0,
                   .payload_type = static_cast<std::uint8_t>(packet[1] & 0x7f),
                   .sequence = load_big_u16(&packet[2]),
                   .timestamp = load_big_u32(&packet[4]),
                   .ssrc = load_big_u32(&packet[8]),
                   .payload = packet.subspan(header, packet.size() - header - padding)};
}

void send_rtp(const RtpPacket& packet, LegId to, PacketSink& out) {
  assert(packet.payload.size() <= max_payload);
  std::array<std::uint8_t, fixed_header + max_payload> bytes;
  bytes[0] = 0x80;
  bytes[1] = static_cast<std::uint8_t>(packet.payload_type | (packet.marker ? 0x80 : 0));
  boost::endian::store_big_u16(&bytes[2], packet.sequence);
  boost::endian::store_big_u32(&bytes[4], packet.timestamp);
  boost::endian::store_big_u32(&bytes[8], packet.ssrc);
  std::copy_n(packet.payload.data(), packet.payload.size(), &bytes[fixed_header]);
  out.send(to, Packet(bytes).first(fixed_header + packet.payload.size()));
}

}  // namespace varco::media
