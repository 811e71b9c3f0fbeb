#include "media-relay/sockets/socket_bridge.hpp"

#include <cerrno>

#include "media-relay/flows/admit.h"

namespace varco::media {
namespace {

flow::verdict verdict_of(int send_error) {
  return send_error == EAGAIN || send_error == ENOBUFS ? flow::DROP_OVERFLOW : flow::DROP_NO_ROUTE;
}

}  // namespace

int SocketBridge::fd(unsigned socket) const {
  const SocketLeg& leg = legs_[socket / 2];
  return socket % 2 != 0 ? leg.rtcp_fd : leg.media_fd;
}

std::size_t SocketBridge::serve(unsigned socket, ReceiveBatch& batch) {
  std::unique_lock lock(mutex_);
  released_.wait(lock, [this] { return holds_ == 0; });  // or these would overtake the one in hand
  if (stopped_) return 0;
  const std::size_t leg = socket / 2;
  const bool rtcp = socket % 2 != 0;
  const auto datagrams = batch.receive(fd(socket));
  std::array<Packet, batch_size> outgoing;
  std::size_t count = 0;
  for (const Datagram& datagram : datagrams) {
    if (passes(leg, rtcp, datagram)) outgoing[count++] = datagram.bytes;
  }
  if (count > 0) forward(leg, rtcp, std::span(outgoing).first(count));
  return datagrams.size();
}

void SocketBridge::tick(Time now) {
  const std::lock_guard lock(mutex_);
  if (processor_) processor_->tick(now, *this);
}

bool SocketBridge::hold() {
  const std::lock_guard lock(mutex_);
  if (stopped_) return false;
  ++holds_;
  for (const SocketLeg& leg : legs_) {
    __builtin_prefetch(&leg.flow->stream.last_ns);
    __builtin_prefetch(&leg.flow->stream.partial_checksums);
  }
  return true;
}

std::optional<SocketBridge::Exit> SocketBridge::take(unsigned socket, const Datagram& datagram) {
  const std::lock_guard lock(mutex_);
  const bool rtcp = socket % 2 != 0;
  return passes(socket / 2, rtcp, datagram) ? exit_for(socket / 2, rtcp, 1) : std::nullopt;
}

void SocketBridge::release(unsigned socket, std::optional<int> sent) {
  const std::lock_guard lock(mutex_);
  if (sent && *sent >= 0) count_sent(1, static_cast<std::uint64_t>(*sent));
  if (sent && *sent < 0) refuse(socket / 2, verdict_of(-*sent));
  if (--holds_ == 0) released_.notify_all();
}

void SocketBridge::stop() {
  std::unique_lock lock(mutex_);
  stopped_ = true;
  released_.wait(lock, [this] { return holds_ == 0; });
  processor_.reset();
}

// Whether the datagram is to be sent on. If not, it is counted as dropped, or the processor has it.
bool SocketBridge::passes(std::size_t leg, bool rtcp, const Datagram& datagram) {
  const auto bytes = datagram.bytes;
  if (const auto verdict = admit(leg, rtcp, datagram); verdict != flow::ADMITTED) {
    refuse(leg, verdict);
    return false;
  }
  if (rtcp) return true;
  if (processor_) {
    processor_->receive(static_cast<LegId>(leg), bytes, Time{std::chrono::nanoseconds(datagram.arrival_ns)}, *this);
    return false;
  }
  const auto length = static_cast<std::uint32_t>(bytes.size());
  flow::renumber_event(&legs_[leg].rule, bytes.data(), bytes.data() + length, length);
  return true;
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

// Where there is none, the packets are counted as dropped.
std::optional<SocketBridge::Exit> SocketBridge::exit_for(std::size_t from_leg, bool rtcp, std::size_t packets) {
  const flow::rule& rule = legs_[from_leg].rule;
  const SocketLeg& out = legs_[1 - from_leg];
  const Destination to{rule.to_address, rtcp ? rule.to_rtcp_port : rule.to_port, rule.tos};
  if (to.port != 0) return Exit{rtcp ? out.rtcp_fd : out.media_fd, to};
  refuse(from_leg, flow::DROP_DIRECTION, packets);
  return std::nullopt;
}

void SocketBridge::forward(std::size_t from_leg, bool rtcp, std::span<const Packet> packets) {
  const auto exit = exit_for(from_leg, rtcp, packets.size());
  if (!exit) return;
  const auto sent = send_batch(exit->fd, exit->to, packets);
  const std::size_t count = sent.value_or(0);
  std::uint64_t bytes = 0;
  for (const Packet packet : packets.first(count)) bytes += packet.size();
  count_sent(count, bytes);
  if (count == packets.size()) return;
  refuse(from_leg, sent ? flow::DROP_OVERFLOW : verdict_of(sent.error()), packets.size() - count);
}

void SocketBridge::count_sent(std::size_t packets, std::uint64_t bytes) {
  counters_.packets.fetch_add(packets, std::memory_order_relaxed);
  counters_.bytes.fetch_add(bytes, std::memory_order_relaxed);
}

void SocketBridge::refuse(std::size_t leg, flow::verdict cause, std::size_t packets) {
  legs_[leg].flow->stream.dropped += static_cast<std::uint32_t>(packets);
  counters_.drops[cause].fetch_add(packets, std::memory_order_relaxed);
}

void SocketBridge::send(LegId to, Packet packet) {
  forward(static_cast<std::size_t>(other(to)), false, std::span(&packet, 1));
}

}  // namespace varco::media
