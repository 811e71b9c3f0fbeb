#include "media-relay/sockets/socket_bridge.hpp"

#include <cerrno>

#include "media-relay/flows/admit.h"

namespace varco::media {

int SocketBridge::fd(unsigned socket) const {
  const SocketLeg& leg = legs_[socket / 2];
  return socket % 2 != 0 ? leg.rtcp_fd : leg.media_fd;
}

std::size_t SocketBridge::serve(unsigned socket, ReceiveBatch& batch) {
  const std::lock_guard lock(mutex_);
  if (stopped_) return 0;
  const std::size_t leg = socket / 2;
  const bool rtcp = socket % 2 != 0;
  const auto datagrams = batch.receive(fd(socket));
  std::array<Packet, batch_size> outgoing;
  std::size_t count = 0;
  for (const Datagram& datagram : datagrams) {
    const auto bytes = datagram.bytes;
    if (const auto verdict = admit(leg, rtcp, datagram); verdict != flow::ADMITTED) {
      refuse(leg, verdict);
    } else if (processor_ && !rtcp) {
      const Time arrival{std::chrono::nanoseconds(datagram.arrival_ns)};
      processor_->receive(static_cast<LegId>(leg), bytes, arrival, *this);
    } else {
      const auto length = static_cast<std::uint32_t>(bytes.size());
      if (!rtcp) flow::renumber_event(&legs_[leg].rule, bytes.data(), bytes.data() + length, length);
      outgoing[count++] = bytes;
    }
  }
  if (count > 0) forward(leg, rtcp, std::span(outgoing).first(count));
  return datagrams.size();
}

void SocketBridge::tick(Time now) {
  const std::lock_guard lock(mutex_);
  if (processor_) processor_->tick(now, *this);
}

void SocketBridge::stop() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
  processor_.reset();
}

flow::verdict SocketBridge::admit(std::size_t leg, bool rtcp, const Datagram& datagram) {
  const SocketLeg& in = legs_[leg];
  if (in.rule.source == 0 || datagram.source != in.rule.source) return flow::DROP_WRONG_SOURCE;
  if (datagram.truncated) return flow::DROP_MALFORMED;
  const std::uint8_t* data = datagram.bytes.data();
  const auto length = static_cast<std::uint32_t>(datagram.bytes.size());
  if (!rtcp) return flow::admit_media(&in.flow->stream, &in.rule, data, data + length, length, datagram.arrival_ns);
  const flow::control& other = legs_[1 - leg].flow->control;
  return flow::admit_rtcp(&in.flow->control, &other, &in.rule, data, data + length, length, datagram.arrival_ns);
}

void SocketBridge::forward(std::size_t from_leg, bool rtcp, std::span<const Packet> packets) {
  const flow::rule& rule = legs_[from_leg].rule;
  const SocketLeg& out = legs_[1 - from_leg];
  const Destination to{rule.to_address, rtcp ? rule.to_rtcp_port : rule.to_port, rule.tos};
  if (to.port == 0) return refuse(from_leg, flow::DROP_DIRECTION, packets.size());

  const auto sent = send_batch(rtcp ? out.rtcp_fd : out.media_fd, to, packets);
  const std::size_t count = sent.value_or(0);
  std::uint64_t bytes = 0;
  for (const Packet packet : packets.first(count)) bytes += packet.size();
  counters_.packets.fetch_add(count, std::memory_order_relaxed);
  counters_.bytes.fetch_add(bytes, std::memory_order_relaxed);
  if (count == packets.size()) return;
  const bool full = sent || sent.error() == EAGAIN || sent.error() == ENOBUFS;
  refuse(from_leg, full ? flow::DROP_OVERFLOW : flow::DROP_NO_ROUTE, packets.size() - count);
}

void SocketBridge::refuse(std::size_t leg, flow::verdict cause, std::size_t packets) {
  legs_[leg].flow->stream.dropped += static_cast<std::uint32_t>(packets);
  counters_.drops[cause].fetch_add(packets, std::memory_order_relaxed);
}

void SocketBridge::send(LegId to, Packet packet) {
  forward(static_cast<std::size_t>(other(to)), false, std::span(&packet, 1));
}

}  // namespace varco::media
