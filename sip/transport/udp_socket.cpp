#include "sip/transport/udp_socket.hpp"

#include <linux/errqueue.h>
#include <netinet/ip_icmp.h>
#include <netinet/udp.h>

#include <algorithm>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <cerrno>
#include <cstring>

#include "sip/message/lines.hpp"
#include "sip/transport/sockets.hpp"

namespace varco::sip {
namespace {

// RFC 3261 §18.4: unreachable and parameter problem are failures; time exceeded and source quench are not.
bool is_failure(const sock_extended_err& error) {
  const bool unreachable = error.ee_type == ICMP_DEST_UNREACH && error.ee_code != ICMP_FRAG_NEEDED;
  return error.ee_origin == SO_EE_ORIGIN_ICMP && (unreachable || error.ee_type == ICMP_PARAMETERPROB);
}

PathFailure unreachable_by(int error) {
  return {PathFailure::Kind::unreachable, std::system_category().message(error)};
}

// What the header of one outgoing datagram points at.
class Outgoing {
 public:
  msghdr describe(const Datagram& datagram) {
    to_ = to_sockaddr(datagram.remote);
    slice_ = {const_cast<char*>(datagram.bytes.data()), datagram.bytes.size()};
    msghdr header{.msg_name = &to_, .msg_namelen = sizeof to_, .msg_iov = &slice_, .msg_iovlen = 1};
    if (datagram.segment_bytes == 0) return header;
    const auto size = static_cast<std::uint16_t>(datagram.segment_bytes);
    const cmsghdr option{.cmsg_len = CMSG_LEN(sizeof size), .cmsg_level = SOL_UDP, .cmsg_type = UDP_SEGMENT};
    control_ = {};
    std::memcpy(control_.data(), &option, sizeof option);
    std::memcpy(control_.data() + CMSG_LEN(0), &size, sizeof size);
    header.msg_control = control_.data();
    header.msg_controllen = control_.size();
    return header;
  }

 private:
  sockaddr_in to_;
  iovec slice_;
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(std::uint16_t))> control_;
};

}  // namespace

UdpSocket::UdpSocket(TransportContext& context, const Endpoint& local, int descriptor)
    : context_(context),
      local_(local),
      descriptor_(descriptor),
      readiness_(context.io, descriptor),
      buffers_(std::make_unique_for_overwrite<char[]>(batch * datagram_bytes)) {
  for (std::size_t i = 0; i < batch; ++i) {
    slices_[i] = {buffers_.get() + i * datagram_bytes, datagram_bytes};
    datagrams_[i].msg_hdr = {
        .msg_name = &sources_[i], .msg_namelen = sizeof(sockaddr_in), .msg_iov = &slices_[i], .msg_iovlen = 1};
  }
}

// A few batches a turn: enough to keep a flood out of the kernel's queue, where an emergency call waits like any other,
// and few enough to leave time for the thread's other work.
void UdpSocket::start() {
  readiness_.async_wait(boost::asio::posix::descriptor_base::wait_read, [this](boost::system::error_code error) {
    if (error) return;
    std::size_t count = read_batch();
    for (std::size_t full = batch; count == full && full < batches_a_turn * batch; full += batch) count += read_batch();
    // A queued ICMP error wakes us with nothing to read, unless datagrams keep coming.
    if (count == 0 || ++wakeups_ % 32 == 0) read_errors();
    context_.user.on_batch_end();
    start();
  });
}

std::size_t UdpSocket::read_batch() {
  const int count = recvmmsg(descriptor_, datagrams_.data(), batch, 0, nullptr);
  if (count <= 0) return 0;
  for (std::size_t i = 0; i < static_cast<std::size_t>(count); ++i) {
    const std::string_view bytes(static_cast<const char*>(slices_[i].iov_base), datagrams_[i].msg_len);
    const bool keepalive = skip_line_ends(bytes).empty();
    if (!keepalive) context_.user.on_message({Transport::udp, local_, to_endpoint(sources_[i])}, bytes);
  }
  return static_cast<std::size_t>(count);
}

void UdpSocket::read_errors() {
  for (std::size_t i = 0; i < batch; ++i) {
    sockaddr_in destination{};
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(sock_extended_err) + sizeof(sockaddr_in))> control{};
    msghdr report{.msg_name = &destination,
                  .msg_namelen = sizeof destination,
                  .msg_control = control.data(),
                  .msg_controllen = control.size()};
    if (recvmsg(descriptor_, &report, MSG_ERRQUEUE) < 0) return;
    const cmsghdr* item = CMSG_FIRSTHDR(&report);
    if (item == nullptr || item->cmsg_level != IPPROTO_IP || item->cmsg_type != IP_RECVERR) continue;
    sock_extended_err error{};
    std::memcpy(&error, CMSG_DATA(item), sizeof error);
    if (!is_failure(error)) continue;
    context_.user.on_failure({Transport::udp, local_, to_endpoint(destination)},
                             unreachable_by(static_cast<int>(error.ee_errno)));
  }
}

void UdpSocket::send(const Endpoint& remote, std::string_view message) {
  const sockaddr_in address = to_sockaddr(remote);
  // Linux hands an ICMP error about any destination to the socket's next send, which it then drops. Only an error that
  // persists is this destination's own.
  constexpr int attempts = 8;
  int error = 0;
  for (int attempt = 0; attempt < attempts; ++attempt) {
    const auto* to = reinterpret_cast<const sockaddr*>(&address);
    if (sendto(descriptor_, message.data(), message.size(), 0, to, sizeof address) >= 0) return;
    error = errno;
    if (error == EAGAIN || error == ENOBUFS) break;
  }
  ++context_.messages_not_sent;
  // A full queue is ordinary loss, which retransmission repairs. A refusal can only be about an earlier datagram.
  if (error == EAGAIN || error == ENOBUFS || error == ECONNREFUSED) return;
  boost::asio::post(context_.io, [this, remote, error] {
    PathFailure failure = unreachable_by(error);
    if (error == EMSGSIZE) failure.kind = PathFailure::Kind::congested;
    context_.user.on_failure({Transport::udp, local_, remote}, failure);
    context_.user.on_batch_end();
  });
}

// The one that stops a batch goes by itself, which also tells why. Segments may only be past the route's MTU, or the
// device may be unable to cut them.
void UdpSocket::send(std::span<const Datagram> datagrams) {
  while (!datagrams.empty()) {
    const auto tried = datagrams.first(std::min(datagrams.size(), batch));
    const std::size_t sent = send_batch(tried);
    datagrams = datagrams.subspan(std::min(sent + 1, tried.size()));
    if (sent == tried.size()) continue;
    const auto& [remote, bytes, segment_bytes] = tried[sent];
    const std::size_t size = segment_bytes != 0 ? segment_bytes : bytes.size();
    for (std::size_t at = 0; at < bytes.size(); at += size) send(remote, bytes.substr(at, size));
  }
}

std::size_t UdpSocket::send_batch(std::span<const Datagram> datagrams) const {
  std::array<Outgoing, batch> outgoing;
  std::array<mmsghdr, batch> headers;
  for (std::size_t i = 0; i < datagrams.size(); ++i) headers[i] = {outgoing[i].describe(datagrams[i])};
  const int sent = sendmmsg(descriptor_, headers.data(), static_cast<unsigned>(datagrams.size()), 0);
  return static_cast<std::size_t>(std::max(sent, 0));
}

}  // namespace varco::sip
