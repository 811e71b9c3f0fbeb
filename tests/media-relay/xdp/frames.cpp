#include "tests/media-relay/xdp/frames.hpp"

namespace varco::media::testing {
namespace {

void add(Bytes& bytes, const auto& more) { bytes.insert(bytes.end(), more.begin(), more.end()); }

std::uint16_t ones_complement_sum(const Bytes& bytes) {
  std::uint32_t sum = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at) sum += at % 2 == 0 ? bytes[at] << 8 : bytes[at];
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
  return static_cast<std::uint16_t>(sum);
}

void put16(Bytes& bytes, std::size_t at, std::uint16_t value) {
  bytes[at] = value >> 8;
  bytes[at + 1] = value & 0xff;
}

Bytes datagram_of(const Frame& frame) {
  const std::size_t length = 8 + frame.payload.size();
  Bytes datagram;
  for (const std::uint64_t field : {std::size_t{frame.from.port}, std::size_t{frame.to.port}})
    append(datagram, field, 2);
  append(datagram, length + frame.udp_length_error, 2);
  append(datagram, 0, 2);
  add(datagram, frame.payload);

  Bytes summed;
  for (const Ipv4 address : {frame.from.address, frame.to.address}) append(summed, address.bits, 4);
  append(summed, 17, 2);
  append(summed, length, 2);
  if (frame.checksum == Checksum::partial) put16(datagram, 6, ones_complement_sum(summed));
  if (frame.checksum == Checksum::complete) {
    add(summed, datagram);
    const std::uint16_t check = ~ones_complement_sum(summed);
    put16(datagram, 6, check != 0 ? check : 0xffff);
  }
  return datagram;
}

}  // namespace

Bytes bytes_of(const Frame& frame) {
  Bytes carried = datagram_of(frame);
  carried.erase(carried.begin(), carried.begin() + static_cast<long>(frame.fragment_offset));
  if (frame.fragment_size != 0) carried.resize(frame.fragment_size);

  const std::size_t header_size = 20 + frame.ip_options.size();
  Bytes header{static_cast<std::uint8_t>(0x40 | header_size / 4), frame.tos};
  append(header, header_size + carried.size(), 2);
  append(header, 0x1234, 2);
  append(header,
         (frame.dont_fragment ? 0x4000 : 0) | (frame.fragment_size != 0 ? 0x2000 : 0) | frame.fragment_offset / 8, 2);
  add(header, Bytes{frame.ttl, frame.protocol, 0, 0});
  for (const Ipv4 address : {frame.from.address, frame.to.address}) append(header, address.bits, 4);
  add(header, frame.ip_options);
  put16(header, 10, ~ones_complement_sum(header));

  Bytes bytes;
  add(bytes, frame.to_mac);
  add(bytes, frame.from_mac);
  if (frame.vlan != 0) append(bytes, 0x81000000 | frame.vlan, 4);
  append(bytes, frame.ethertype, 2);
  add(bytes, header);
  add(bytes, carried);
  bytes.resize(bytes.size() + frame.padding, 0x55);
  return bytes;
}

}  // namespace varco::media::testing
