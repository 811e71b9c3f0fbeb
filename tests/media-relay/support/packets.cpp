#include "tests/media-relay/support/packets.hpp"

#include <arpa/inet.h>

namespace varco::media::testing {
namespace {

Bytes compound_report(std::uint8_t type, const Bytes& sender_info, const std::vector<ReportBlock>& blocks) {
  Bytes bytes{static_cast<std::uint8_t>(0x80 | blocks.size()), type};
  append(bytes, 1 + sender_info.size() / 4 + 6 * blocks.size(), 2);
  append(bytes, 0x11223344, 4);
  bytes.insert(bytes.end(), sender_info.begin(), sender_info.end());
  for (const ReportBlock& block : blocks) {
    append(bytes, 0x55667788, 4);
    append(bytes, block.fraction_lost, 1);
    append(bytes, static_cast<std::uint32_t>(block.lost), 3);
    for (const std::uint32_t word : {1000U, block.jitter, block.last_sender_report, block.delay})
      append(bytes, word, 4);
  }
  bytes.insert(bytes.end(), {0x81, 202, 0, 2, 0x11, 0x22, 0x33, 0x44, 1, 1, 'x', 0});
  return bytes;
}

}  // namespace

Ipv4 ip(const std::string& dotted_quad) { return {ntohl(inet_addr(dotted_quad.c_str()))}; }

void append(Bytes& bytes, std::uint64_t value, int size) {
  for (int shift = 8 * (size - 1); shift >= 0; shift -= 8) bytes.push_back(static_cast<std::uint8_t>(value >> shift));
}

Bytes packet_of(const Rtp& rtp) {
  Bytes bytes{0x80, static_cast<std::uint8_t>(rtp.payload_type | (rtp.marker ? 0x80 : 0))};
  append(bytes, rtp.sequence, 2);
  append(bytes, rtp.timestamp, 4);
  append(bytes, rtp.ssrc, 4);
  for (std::size_t at = 0; at < rtp.payload_size; ++at) append(bytes, at * 7 + rtp.sequence, 1);
  return bytes;
}

Bytes voice(std::size_t n) {
  return packet_of({.sequence = static_cast<std::uint16_t>(n), .timestamp = static_cast<std::uint32_t>(160 * n)});
}

Bytes udptl_packet(std::uint16_t sequence, std::size_t size) {
  Bytes bytes;
  append(bytes, sequence, 2);
  while (bytes.size() < size) append(bytes, bytes.size() * 13 + bytes.size() / 256, 1);
  return bytes;
}

Bytes sender_report(std::uint64_t ntp, const std::vector<ReportBlock>& blocks) {
  Bytes info;
  append(info, ntp, 8);
  info.resize(20);
  return compound_report(200, info, blocks);
}

Bytes receiver_report(const std::vector<ReportBlock>& blocks) { return compound_report(201, {}, blocks); }

}  // namespace varco::media::testing
