#include "sbc/trace/capture_formats.hpp"

#include <netinet/in.h>

namespace varco::sbc {
namespace {

constexpr std::size_t ip_header_bytes = 20;
constexpr std::size_t udp_header_bytes = 8;
constexpr std::size_t max_udp_payload = 65535 - ip_header_bytes - udp_header_bytes;

enum class HepChunk : std::uint16_t {
  family = 0x01,
  protocol = 0x02,
  source_address = 0x03,
  destination_address = 0x04,
  source_port = 0x07,
  destination_port = 0x08,
  seconds = 0x09,
  microseconds = 0x0a,
  payload_type = 0x0b,
  capture_id = 0x0c,
  password = 0x0e,
  payload = 0x0f,
  correlation_id = 0x11,
};

template <std::size_t Size>
std::string big_endian(std::uint64_t value) {
  std::string bytes(Size, '\0');
  for (std::size_t i = Size; i-- > 0; value >>= 8) bytes[i] = static_cast<char>(value & 0xff);
  return bytes;
}

std::uint64_t micros_since_epoch(WallTime time) {
  return static_cast<std::uint64_t>(std::chrono::floor<std::chrono::microseconds>(time.time_since_epoch()).count());
}

// RFC 1071.
std::uint32_t header_checksum(std::string_view header) {
  std::uint32_t sum = 0;
  for (std::size_t i = 0; i < header.size(); ++i) {
    sum += std::uint32_t{static_cast<unsigned char>(header[i])} << (i % 2 == 0 ? 8 : 0);
  }
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
  return ~sum & 0xffff;
}

std::string udp_packet(const TracedMessage& message) {
  constexpr unsigned version_and_length = 0x4500;
  constexpr unsigned do_not_fragment = 0x4000;
  constexpr unsigned time_to_live = 64;
  constexpr std::size_t checksum_offset = 10;
  const std::string_view payload = std::string_view(message.bytes).substr(0, max_udp_payload);
  const std::size_t udp_length = udp_header_bytes + payload.size();

  std::string packet = big_endian<2>(version_and_length) + big_endian<2>(ip_header_bytes + udp_length) +
                       big_endian<4>(do_not_fragment) + big_endian<1>(time_to_live) + big_endian<1>(IPPROTO_UDP) +
                       big_endian<2>(0) + big_endian<4>(message.source().address.bits) +
                       big_endian<4>(message.destination().address.bits);
  packet.replace(checksum_offset, 2, big_endian<2>(header_checksum(packet)));
  packet += big_endian<2>(message.source().port) + big_endian<2>(message.destination().port) +
            big_endian<2>(udp_length) + big_endian<2>(0);
  return packet.append(payload);
}

}  // namespace

std::string to_pcap(const TracedMessages& messages) {
  constexpr unsigned magic = 0xa1b2c3d4;
  constexpr unsigned version_2_4 = 0x00020004;
  constexpr unsigned link_type_raw = 101;
  std::string file = big_endian<4>(magic) + big_endian<4>(version_2_4) + big_endian<8>(0) + big_endian<4>(65535) +
                     big_endian<4>(link_type_raw);
  for (const auto& message : messages) {
    const std::string packet = udp_packet(*message);
    const std::uint64_t micros = micros_since_epoch(message->time);
    file += big_endian<4>(micros / 1'000'000) + big_endian<4>(micros % 1'000'000) + big_endian<4>(packet.size()) +
            big_endian<4>(packet.size());
    file += packet;
  }
  return file;
}

std::string to_hep(const TracedMessage& message, std::string_view correlation_id, const TraceSettings& settings) {
  constexpr std::size_t header_bytes = 6;  // of the datagram, and of a chunk
  constexpr std::size_t max_name_bytes = 256;
  constexpr unsigned payload_is_sip = 1;
  std::string datagram = "HEP3" + big_endian<2>(0);
  const auto add = [&](HepChunk type, std::string_view value) {
    value = value.substr(0, max_udp_payload - datagram.size() - header_bytes);
    datagram += big_endian<4>(static_cast<std::uint16_t>(type)) + big_endian<2>(header_bytes + value.size());
    datagram += value;
  };
  const std::uint64_t micros = micros_since_epoch(message.time);
  add(HepChunk::family, big_endian<1>(AF_INET));
  add(HepChunk::protocol, big_endian<1>(message.path.transport == sip::Transport::udp ? IPPROTO_UDP : IPPROTO_TCP));
  add(HepChunk::source_address, big_endian<4>(message.source().address.bits));
  add(HepChunk::destination_address, big_endian<4>(message.destination().address.bits));
  add(HepChunk::source_port, big_endian<2>(message.source().port));
  add(HepChunk::destination_port, big_endian<2>(message.destination().port));
  add(HepChunk::seconds, big_endian<4>(micros / 1'000'000));
  add(HepChunk::microseconds, big_endian<4>(micros % 1'000'000));
  add(HepChunk::payload_type, big_endian<1>(payload_is_sip));
  add(HepChunk::capture_id, big_endian<4>(settings.hep_capture_id));
  if (!settings.hep_password.empty()) add(HepChunk::password, settings.hep_password);
  if (!correlation_id.empty()) add(HepChunk::correlation_id, correlation_id.substr(0, max_name_bytes));
  add(HepChunk::payload, message.bytes);
  return datagram.replace(4, 2, big_endian<2>(datagram.size()));
}

}  // namespace varco::sbc
