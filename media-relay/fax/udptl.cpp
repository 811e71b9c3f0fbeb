#include "media-relay/fax/udptl.hpp"

#include <boost/endian/conversion.hpp>
#include <cassert>

namespace varco::media {
namespace {

// A length of ASN.1 PER (ITU-T X.691 §11.9). The form for 16 K and more fits no datagram.
std::optional<std::size_t> take_length(Packet& rest) {
  if (rest.empty() || rest[0] >= 0xc0 || (rest[0] >= 0x80 && rest.size() < 2)) return std::nullopt;
  const bool two_bytes = rest[0] >= 0x80;
  const std::size_t length = two_bytes ? boost::endian::load_big_u16(rest.data()) & 0x3fffU : rest[0];
  rest = rest.subspan(two_bytes ? 2 : 1);
  return length;
}

std::optional<Packet> take_open_type(Packet& rest) {
  const auto length = take_length(rest);
  if (!length || *length > rest.size()) return std::nullopt;
  const auto content = rest.first(*length);
  rest = rest.subspan(*length);
  return content;
}

void put_open_type(std::vector<std::uint8_t>& datagram, Packet content) {
  assert(content.size() < 0x4000);
  if (content.size() >= 0x80) datagram.push_back(static_cast<std::uint8_t>(0x80 | content.size() >> 8));
  datagram.push_back(static_cast<std::uint8_t>(content.size()));
  datagram.insert(datagram.end(), content.begin(), content.end());
}

}  // namespace

std::optional<UdptlDatagram> read_udptl(Packet datagram) {
  if (datagram.size() < 2) return std::nullopt;
  auto rest = datagram.subspan(2);
  const auto primary = take_open_type(rest);
  if (!primary || primary->empty() || rest.size() < 2) return std::nullopt;
  UdptlDatagram read{boost::endian::load_big_u16(datagram.data()), {*primary}};
  if (rest[0] == 0x80) return read;
  if (rest[0] != 0) return std::nullopt;

  rest = rest.subspan(1);
  const auto count = take_length(rest);
  if (!count) return std::nullopt;
  for (std::size_t index = 0; index < *count; ++index) {
    const auto secondary = take_open_type(rest);
    if (!secondary) return std::nullopt;
    if (read.packets.size() < UdptlDatagram::max_packets) read.packets.push_back(*secondary);
  }
  return read;
}

std::vector<std::uint8_t> UdptlWriter::write(Packet ifp) {
  std::vector<std::uint8_t> datagram(2);
  boost::endian::store_big_u16(datagram.data(), sequence_++);
  put_open_type(datagram, ifp);
  datagram.resize(datagram.size() + 2);  // the choice of secondary packets, and their count
  const auto count = datagram.size() - 1;
  for (const auto& secondary : earlier_) {
    if (datagram.size() + 2 + secondary.size() > max_datagram_) break;
    put_open_type(datagram, secondary);
    ++datagram[count];
  }
  earlier_.emplace_front(ifp.begin(), ifp.end());
  if (earlier_.size() > redundancy_) earlier_.pop_back();
  return datagram;
}

}  // namespace varco::media
