#include "media-relay/sockets/udp.hpp"

#include <arpa/inet.h>
#include <sys/resource.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <fstream>
#include <sstream>

#include "media-relay/flows/flow_table.hpp"

namespace varco::media {
namespace {

// The kernel stamps packets by the wall clock, which may be set at any time: only the wait in the queue is taken from
// it.
std::uint64_t queued_ns(msghdr& header, std::chrono::nanoseconds wall_clock) {
  using namespace std::chrono_literals;
  const cmsghdr* control = CMSG_FIRSTHDR(&header);
  if (control == nullptr || control->cmsg_type != SCM_TIMESTAMPNS) return 0;
  timespec stamp{};
  std::memcpy(&stamp, CMSG_DATA(control), sizeof stamp);
  const auto waited = wall_clock - std::chrono::seconds(stamp.tv_sec) - std::chrono::nanoseconds(stamp.tv_nsec);
  return waited > 0s && waited < 1s ? static_cast<std::uint64_t>(waited.count()) : 0;
}

}  // namespace

tl::expected<Descriptor, int> bind_udp(Endpoint local) {
  Descriptor socket(::socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!socket) return tl::unexpected(errno);
  const int on = 1;
  const sockaddr_in address{
      .sin_family = AF_INET, .sin_port = htons(local.port), .sin_addr = {htonl(local.address.bits)}};
  if (::setsockopt(socket.get(), IPPROTO_IP, IP_FREEBIND, &on, sizeof on) < 0 ||
      ::bind(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) < 0) {
    return tl::unexpected(errno);
  }
  return socket;
}

Result<SocketPair> bind_pair(Endpoint local) {
  const auto failure = [](int error) {
    return tl::unexpected(error == EADDRINUSE ? RelayError::port_unavailable : RelayError::no_sockets);
  };
  auto media = bind_udp(local);
  if (!media) return failure(media.error());
  auto rtcp = bind_udp({local.address, static_cast<std::uint16_t>(local.port + 1)});
  if (!rtcp) return failure(rtcp.error());
  // Without it, the time that a packet waits for our thread would read as the network's jitter.
  const int on = 1;
  ::setsockopt(media->get(), SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on);
  return SocketPair{std::move(*media), std::move(*rtcp)};
}

bool within_file_budget(std::size_t pairs) {
  rlimit limit{};
  return ::getrlimit(RLIMIT_NOFILE, &limit) != 0 || 2 * pairs <= limit.rlim_cur - limit.rlim_cur / 10;
}

std::vector<Endpoint> bound_udp_ports() {
  std::vector<Endpoint> bound;
  for (const bool is_ipv4 : {true, false}) {
    std::ifstream table(is_ipv4 ? "/proc/thread-self/net/udp" : "/proc/thread-self/net/udp6");
    for (std::string line; std::getline(table, line);) {
      std::istringstream fields(line);
      std::string row;
      std::string address;
      std::uint16_t port = 0;
      fields >> row >> std::ws;
      if (!std::getline(fields, address, ':') || !(fields >> std::hex >> port)) continue;
      if (address.find_first_not_of('0') == std::string::npos) {
        bound.push_back({{}, port});
      } else if (std::uint32_t bits = 0; is_ipv4 && std::istringstream(address) >> std::hex >> bits) {
        bound.push_back({{ntohl(bits)}, port});
      }
    }
  }
  return bound;
}

ReceiveBatch::ReceiveBatch() : slots_(batch_size) {
  for (std::size_t index = 0; index < batch_size; ++index) prepare(index);
}

void ReceiveBatch::prepare(std::size_t index) {
  Slot& slot = slots_[index];
  slot.part = {slot.bytes.data(), slot.bytes.size()};
  headers_[index].msg_hdr = {.msg_name = &slot.source,
                             .msg_namelen = sizeof slot.source,
                             .msg_iov = &slot.part,
                             .msg_iovlen = 1,
                             .msg_control = slot.control.data(),
                             .msg_controllen = slot.control.size()};
}

std::span<Datagram> ReceiveBatch::receive(int fd) {
  const int received = ::recvmmsg(fd, headers_.data(), batch_size, 0, nullptr);
  return describe(static_cast<std::size_t>(std::max(received, 0)));
}

std::span<Datagram> ReceiveBatch::receive_one_each(std::span<const int> fds, MessageCalls& calls) {
  std::array<MessageCall, batch_size> wanted;
  for (std::size_t index = 0; index < fds.size(); ++index) {
    wanted[index] = {MessageCall::Kind::receive, fds[index], &headers_[index].msg_hdr};
  }
  calls.run(std::span(wanted).first(fds.size()));
  for (std::size_t index = 0; index < fds.size(); ++index) {
    headers_[index].msg_len = static_cast<unsigned>(std::max(wanted[index].result, 0));
    if (wanted[index].result < 0) slots_[index].source = {};
  }
  return describe(fds.size());
}

std::span<Datagram> ReceiveBatch::describe(std::size_t count) {
  const std::chrono::nanoseconds wall_clock = std::chrono::system_clock::now().time_since_epoch();
  const std::uint64_t now_ns = monotonic_ns();
  for (std::size_t index = 0; index < count; ++index) {
    msghdr& header = headers_[index].msg_hdr;
    datagrams_[index] = {.bytes = std::span(slots_[index].bytes).first(headers_[index].msg_len),
                         .source = slots_[index].source.sin_addr.s_addr,
                         .truncated = (header.msg_flags & MSG_TRUNC) != 0,
                         .arrival_ns = now_ns - queued_ns(header, wall_clock)};
    prepare(index);
  }
  return std::span(datagrams_).first(count);
}

msghdr& Parcel::pack(Destination to, std::span<const std::uint8_t> packet) {
  address_ = {.sin_family = AF_INET, .sin_port = to.port, .sin_addr = {to.address}};
  part_ = {const_cast<std::uint8_t*>(packet.data()), packet.size()};
  const cmsghdr option{.cmsg_len = CMSG_LEN(sizeof(int)), .cmsg_level = IPPROTO_IP, .cmsg_type = IP_TOS};
  const int tos = to.tos;
  control_ = {};
  std::memcpy(control_.data(), &option, sizeof option);
  std::memcpy(control_.data() + CMSG_LEN(0), &tos, sizeof tos);
  header_ = {.msg_name = &address_,
             .msg_namelen = sizeof address_,
             .msg_iov = &part_,
             .msg_iovlen = 1,
             .msg_control = control_.data(),
             .msg_controllen = control_.size()};
  return header_;
}

tl::expected<std::size_t, int> send_batch(int fd, Destination to,
                                          std::span<const std::span<const std::uint8_t>> packets) {
  std::array<Parcel, batch_size> parcels;
  std::array<mmsghdr, batch_size> headers;
  const std::size_t count = std::min(packets.size(), batch_size);
  for (std::size_t index = 0; index < count; ++index) headers[index] = {parcels[index].pack(to, packets[index])};
  const int sent = ::sendmmsg(fd, headers.data(), static_cast<unsigned>(count), 0);
  if (sent < 0) return tl::unexpected(errno);
  return static_cast<std::size_t>(sent);
}

}  // namespace varco::media
