#include "media-relay/switchboard.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <random>
#include <utility>

namespace varco::media {

Switchboard::Switchboard(RelaySettings settings, Parts parts)
    : settings_(std::move(settings)), parts_(std::move(parts)) {
  if (!parts_.xdp) return;
  parts_.xdp->start({[this](const Detour& detour) { send_detour(detour); }, [this] { review_engines(); }});
}

Switchboard::~Switchboard() {
  if (parts_.xdp) {
    parts_.xdp->stop();
    if (pairs_.empty()) parts_.xdp->detach();
  }
  parts_.workers.clear();
}

Result<Endpoint> Switchboard::allocate(Ipv4 address, Priority priority) {
  std::unique_lock lock(mutex_);
  if (!swept_) {
    lock.unlock();
    sweep();
    lock.lock();
  }
  if (!parts_.geometry.position_of(address)) return tl::unexpected(RelayError::unknown_address);
  if (!parts_.xdp && priority == Priority::ordinary && !within_file_budget(pairs_.size() + 1)) {
    return tl::unexpected(RelayError::no_sockets);
  }
  PortPool& pool = pool_of(address);
  // A port that another program has bound goes to the back of the queue.
  constexpr std::size_t most_attempts = 256;
  for (std::size_t left = std::min(pool.free_pairs(), most_attempts); left > 0; --left) {
    const auto port = pool.take(priority);
    if (!port) break;
    const Endpoint local{address, *port};
    const auto held = hold(local);
    if (held) return local;
    if (held.error() != RelayError::port_unavailable) return tl::unexpected(held.error());
  }
  return tl::unexpected(RelayError::no_ports);
}

Result<void> Switchboard::adopt(Endpoint local) {
  const std::lock_guard lock(mutex_);
  if (!parts_.geometry.position_of(local.address)) return tl::unexpected(RelayError::unknown_address);
  if (!pool_of(local.address).take_exactly(local.port)) return tl::unexpected(RelayError::port_unavailable);
  return hold(local);
}

// The pair has been taken from its pool, and goes back if this fails.
Result<void> Switchboard::hold(Endpoint local) {
  Pair pair;
  if (!parts_.xdp) {
    auto sockets = bind_pair(local);
    if (!sockets) {
      pool_of(local.address).give_back(local.port);
      return tl::unexpected(sockets.error());
    }
    pair.sockets = std::move(*sockets);
  }
  const std::uint32_t index = *parts_.geometry.index_of(local);
  // Only a flow that the previous process left is active here.
  if (!parts_.flows.is_active(index)) parts_.flows.forget_statistics(index);
  pairs_.emplace(index, std::move(pair));
  return {};
}

void Switchboard::release(Endpoint local) {
  const std::lock_guard lock(mutex_);
  const auto index = allocated(local);
  if (!index) return;
  disconnect(*index);
  pairs_.erase(*index);
  pool_of(local.address).give_back(local.port);
}

Result<void> Switchboard::set_bridge(const Bridge& bridge) {
  const std::lock_guard lock(mutex_);
  const auto a = allocated(bridge.a.local);
  const auto b = allocated(bridge.b.local);
  if (!a || !b || a == b) return tl::unexpected(RelayError::not_allocated);
  if (const auto& current = pairs_[*a].connection; current && current->bridge == bridge) return {};

  auto connection = std::make_shared<Connection>(Connection{bridge, {*a, *b}});
  auto processor = processor_for(*connection);
  if (!processor) return tl::unexpected(processor.error());
  connection->processor = std::move(*processor);
  return connect(connection);
}

void Switchboard::clear_bridge(Endpoint local) {
  const std::lock_guard lock(mutex_);
  if (const auto index = allocated(local)) disconnect(*index);
}

StreamStatistics Switchboard::statistics(Endpoint local) const {
  const std::lock_guard lock(mutex_);
  const auto index = allocated(local);
  const Connection* connection = index ? pairs_.at(*index).connection.get() : nullptr;
  const bool on_sockets = connection != nullptr && connection->on_sockets;
  const auto paused = on_sockets ? connection->on_sockets->pause() : std::unique_lock<std::mutex>();
  StreamStatistics statistics = index ? read_statistics(parts_.flows[*index], monotonic_ns()) : StreamStatistics{};
  statistics.engine = parts_.xdp && !on_sockets ? parts_.xdp->engine() : Engine::sockets;
  return statistics;
}

Totals Switchboard::totals() const {
  Totals totals;
  {
    const std::lock_guard lock(mutex_);
    totals = {.by_drop = drops_,
              .pairs_in_use = pairs_.size(),
              .pairs = parts_.geometry.pairs(),
              .bridges = bridges_,
              .socket_bridges = socket_bridges_,
              .processed_bridges = processed_};
  }
  const auto add = [&totals](Engine engine, const auto& counters) {
    Traffic& traffic = totals.by_engine[static_cast<std::size_t>(engine)];
    traffic.packets += counters.packets;
    traffic.bytes += counters.bytes;
    for (std::size_t cause = 0; cause < all_drops.size(); ++cause) totals.by_drop[cause] += counters.drops[cause];
  };
  for (const auto& worker : parts_.workers) {
    add(Engine::sockets, worker->counters());
    totals.highest_duty = std::max(totals.highest_duty, worker->duty());
  }
  if (parts_.xdp) {
    const bpf::counters counters = parts_.xdp->started().program->counters();
    add(parts_.xdp->engine(), counters);
    totals.detoured = counters.detoured;
  }
  return totals;
}

std::size_t Switchboard::sweep() {
  const std::lock_guard lock(mutex_);
  if (std::exchange(swept_, true)) return 0;
  // The peers of calls that were lost may still be sending: a new call must not get the ports that came next.
  if (!pairs_.empty() || settings_.standby) {
    for (PortPool& pool : parts_.pools) pool.skip(std::random_device{}());
  }
  if (!parts_.xdp) return 0;
  const Geometry& geometry = parts_.geometry;
  std::size_t freed = 0;
  for (std::uint32_t index = 0; index < geometry.pairs(); ++index) {
    if (!parts_.flows.is_active(index)) continue;
    const auto pair = pairs_.find(index);
    if (pair == pairs_.end()) {
      ++freed;
      PortPool& pool = parts_.pools[index / geometry.pairs_per_address];
      const auto port = static_cast<std::uint16_t>(geometry.first_port + 2 * (index % geometry.pairs_per_address));
      if (pool.take_exactly(port)) pool.give_back(port);
    }
    if (pair == pairs_.end() || !pair->second.connection) parts_.flows.set_rule(index, {});
  }
  parts_.xdp->take_over();
  return freed;
}

// Following the other host puts our queue in its order. The front then has the ports of its unanswered calls, and those
// that it gives out next if it is still running; the very back has those that may still get late packets.
void Switchboard::avoid_other_hosts_ports() {
  const std::lock_guard lock(mutex_);
  for (PortPool& pool : parts_.pools) {
    const std::size_t free = pool.free_pairs();
    pool.skip(free / 2 + std::random_device{}() % (free / 4 + 1));
  }
}

void Switchboard::detach() {
  if (!parts_.xdp) return;
  sweep();
  parts_.xdp->stop();
  parts_.xdp->detach();
}

void Switchboard::allow_sip_sources(const std::vector<Ipv4>& sources) {
  if (parts_.xdp) parts_.xdp->allow_sip_sources(sources);
}

std::optional<std::uint32_t> Switchboard::allocated(Endpoint local) const {
  const auto index = parts_.geometry.index_of(local);
  return index && pairs_.contains(*index) ? index : std::nullopt;
}

PortPool& Switchboard::pool_of(Ipv4 address) { return parts_.pools[*parts_.geometry.position_of(address)]; }

// A socket for this one packet: XDP keeps everything that arrives from it, and the kernel sends what it holds for the
// neighbour even when the socket is gone. The lock keeps the port from the socket engine meanwhile.
void Switchboard::send_detour(const Detour& detour) {
  const std::lock_guard lock(mutex_);
  const bool rtcp = detour.from.port % 2 != 0;
  const auto index = allocated({detour.from.address, static_cast<std::uint16_t>(detour.from.port & ~1)});
  const SocketPair* own = index && pairs_[*index].sockets ? &*pairs_[*index].sockets : nullptr;
  const Descriptor passing = own != nullptr ? Descriptor() : bind_udp(detour.from).value_or(Descriptor());
  const Descriptor& socket = own == nullptr ? passing : rtcp ? own->rtcp : own->media;
  const Destination to{htonl(detour.to.address.bits), htons(detour.to.port), detour.tos};
  if (!socket || !send_batch(socket.get(), to, std::span(&detour.payload, 1))) {
    ++drops_[socket ? flow::DROP_NO_ROUTE : flow::DROP_OVERFLOW];
  }
}

}  // namespace varco::media
