// How the switchboard puts a bridge on an engine, moves it and takes it down.
#include <algorithm>

#include "media-relay/switchboard.hpp"

namespace varco::media {
namespace {

const Leg& leg_of(const Bridge& bridge, std::size_t leg) { return leg == 0 ? bridge.a : bridge.b; }

// A leg that only has a source has a hop too: it says whether XDP sees those packets, and the neighbour is known by
// the time the answer comes.
template <typename Visit>
void for_each_hop(const Bridge& bridge, Visit visit) {
  for (const Leg* leg : {&bridge.a, &bridge.b}) {
    if (const Ipv4 far_end = source_of(*leg); far_end.bits != 0) visit(HopKey{leg->local.address, far_end});
  }
}

// Bounded by what a socket's queue holds, since more may keep coming. Returns the number of packets.
template <typename TakeBatch>
std::size_t empty_queue(TakeBatch take_batch) {
  constexpr std::size_t most = 512;
  std::size_t total = 0;
  for (std::size_t count = batch_size; count == batch_size && total < most; total += count) count = take_batch();
  return total;
}

// A new gateway loses the fax, so the running one stays unless the far ends could no longer take what it sends.
bool gateway_still_fits(const Processing& before, const Processing& after) {
  const auto same = [](const Format& one, const Format& other) {
    return one.codec == other.codec && one.payload_type == other.payload_type;
  };
  return same(before.a, after.a) && same(before.b, after.b) && before.t38.max_bitrate <= after.t38.max_bitrate &&
         before.t38.max_datagram <= after.t38.max_datagram && (!before.t38.redundancy || after.t38.redundancy);
}

bool keeps_processor(const Bridge& before, const Bridge& after) {
  if (before.a.local != after.a.local || before.b.local != after.b.local) return false;
  const Processing& running = *before.processing;
  if (running.a.codec == Codec::t38 || running.b.codec == Codec::t38) {
    return gateway_still_fits(running, *after.processing);
  }
  const auto same_events = [](const Leg& one, const Leg& other) {
    return one.event_in == other.event_in && one.event_out == other.event_out;
  };
  return running == after.processing && same_events(before.a, after.a) && same_events(before.b, after.b);
}

// Legs with the same codec can do without a processor, so they leave a quarter of the room to those that cannot.
std::size_t quarters_for(const Processing& processing) { return processing.a.codec == processing.b.codec ? 3 : 4; }

}  // namespace

SocketWorker& Switchboard::next_worker() const {
  return **std::ranges::min_element(parts_.workers, {}, [](const auto& worker) {
    return std::pair(std::max(worker->expected_duty(), Duty::telling_share), worker->load());
  });
}

// What a call costs depends on the core and the codecs, so no count alone keeps a thread from overload.
bool Switchboard::has_room_to_process(std::size_t quarters) const {
  constexpr double full_duty = 0.7;  // the rest is for emergency calls, early media that becomes talk, and slow moments
  constexpr std::size_t always_taken = 16;  // so that plain calls on sockets leave room for a fax
  if (processed_ >= settings_.max_processed * quarters / 4) return false;
  return processed_ < always_taken * parts_.workers.size() ||
         next_worker().expected_duty() < full_duty * static_cast<double>(quarters) / 4;
}

bool Switchboard::can_process() const {
  const std::lock_guard lock(mutex_);
  return settings_.make_processor && has_room_to_process(4);
}

Result<std::shared_ptr<StreamProcessor>> Switchboard::processor_for(const Connection& wanted) const {
  if (!wanted.bridge.processing) return nullptr;
  bool has_place = wanted.bridge.emergency || has_room_to_process(quarters_for(*wanted.bridge.processing));
  for (const std::uint32_t pair : wanted.pairs) {
    const auto& current = pairs_.at(pair).connection;
    if (!current || !current->processor) continue;
    if (keeps_processor(current->bridge, wanted.bridge)) return current->processor;
    has_place = true;
  }
  if (!settings_.make_processor) return tl::unexpected(RelayError::processing_unsupported);
  if (!has_place) return tl::unexpected(RelayError::processing_limit);
  std::shared_ptr<StreamProcessor> processor = settings_.make_processor(wanted.bridge);
  if (!processor) return tl::unexpected(RelayError::processing_unsupported);
  return processor;
}

bool Switchboard::needs_sockets(const Connection& connection) const {
  if (!parts_.xdp || connection.processor) return true;
  bool needed = false;
  for_each_hop(connection.bridge, [&](HopKey hop) { needed |= parts_.xdp->reach(hop) == Reach::sockets; });
  return needed;
}

Result<void> Switchboard::connect(const std::shared_ptr<Connection>& connection) {
  if (parts_.xdp) for_each_hop(connection->bridge, [this](HopKey hop) { parts_.xdp->acquire(hop); });
  const bool on_sockets = needs_sockets(*connection);
  if (auto opened = on_sockets ? open_sockets(*connection) : Result<void>(); !opened) {
    if (parts_.xdp) for_each_hop(connection->bridge, [this](HopKey hop) { parts_.xdp->release(hop); });
    return opened;
  }
  install(connection, on_sockets);
  return {};
}

Result<void> Switchboard::open_sockets(const Connection& connection) {
  std::array<std::optional<SocketPair>, 2> opened;
  for (std::size_t leg = 0; leg < 2; ++leg) {
    const Pair& pair = pairs_[connection.pairs[leg]];
    if (pair.sockets) {
      if (!pair.connection) discard_queued(*pair.sockets);
      continue;
    }
    if (!connection.bridge.emergency && !within_file_budget(2 * (socket_bridges_ + 1))) {
      return tl::unexpected(RelayError::no_sockets);
    }
    auto sockets = bind_pair(leg_of(connection.bridge, leg).local);
    if (!sockets) return tl::unexpected(sockets.error());
    opened[leg] = std::move(*sockets);
  }
  for (std::size_t leg = 0; leg < 2; ++leg) {
    if (opened[leg]) pairs_[connection.pairs[leg]].sockets = std::move(opened[leg]);
  }
  return {};
}

// The new rules replace the old ones with no moment between, and the sockets close only when XDP has the packets.
void Switchboard::install(const std::shared_ptr<Connection>& connection, bool on_sockets) {
  std::array<flow::rule, 2> rules{rule_for(*connection, 0), rule_for(*connection, 1)};
  for (std::size_t leg = 0; leg < 2; ++leg) {
    if (on_sockets) rules[leg].flags |= flow::RULE_SOCKETS;
    parts_.flows.set_rule(connection->pairs[leg], rules[leg]);
  }
  for (const std::uint32_t pair : connection->pairs) {
    const auto previous = pairs_[pair].connection;
    if (!previous) continue;
    retire(*previous, !on_sockets);
    for (const std::uint32_t former : previous->pairs) {
      if (std::ranges::count(connection->pairs, former) == 0) leave_idle(former);
    }
  }
  for (const std::uint32_t pair : connection->pairs) {
    pairs_[pair].connection = connection;
    if (!on_sockets) pairs_[pair].sockets.reset();
  }
  ++bridges_;
  if (connection->processor) ++processed_;
  if (!on_sockets) return;

  std::array<SocketLeg, 2> legs;
  for (std::size_t leg = 0; leg < 2; ++leg) {
    const SocketPair& sockets = *pairs_[connection->pairs[leg]].sockets;
    legs[leg] = {sockets.media.get(), sockets.rtcp.get(), &parts_.flows[connection->pairs[leg]], rules[leg]};
  }
  connection->worker = &next_worker();
  connection->on_sockets = std::make_shared<SocketBridge>(legs, connection->processor, connection->worker->counters());
  connection->worker->add(connection->pairs[0], connection->on_sockets);
  ++socket_bridges_;
}

// Leaves the rules and the sockets to the caller. `drain` relays what still waits in sockets that are about to close.
void Switchboard::retire(const Connection& connection, bool drain) {
  if (connection.on_sockets) {
    for (unsigned socket = 0; drain && socket < SocketBridge::sockets; ++socket) {
      empty_queue([&] { return connection.on_sockets->serve(socket, leftovers_); });
    }
    connection.worker->remove(connection.pairs[0]);
    --socket_bridges_;
  }
  if (parts_.xdp) for_each_hop(connection.bridge, [this](HopKey hop) { parts_.xdp->release(hop); });
  if (connection.processor) --processed_;
  --bridges_;
  for (const std::uint32_t pair : connection.pairs) pairs_[pair].connection.reset();
}

void Switchboard::disconnect(std::uint32_t pair) {
  const auto connection = pairs_[pair].connection;
  // An adopted pair has its predecessor's rule, and no connection yet.
  if (!connection) return leave_idle(pair);
  retire(*connection, false);
  for (const std::uint32_t former : connection->pairs) leave_idle(former);
}

void Switchboard::leave_idle(std::uint32_t pair) {
  if (parts_.flows.is_active(pair)) parts_.flows.set_rule(pair, {});
  if (parts_.xdp) pairs_[pair].sockets.reset();
}

// What came while the pair had no bridge is stale.
void Switchboard::discard_queued(const SocketPair& sockets) {
  for (const int fd : {sockets.media.get(), sockets.rtcp.get()}) {
    drops_[flow::DROP_NO_FLOW] += empty_queue([&] { return leftovers_.receive(fd).size(); });
  }
}

flow::rule Switchboard::rule_for(const Connection& connection, std::size_t leg) const {
  Leg out = leg_of(connection.bridge, 1 - leg);
  // A peer's SDP must not make its media arrive at our own SIP port as if we had sent it.
  const auto rtcp_port =
      static_cast<std::uint16_t>(out.remote_rtcp_port != 0 ? out.remote_rtcp_port : out.remote.port + 1);
  for (const Endpoint& listener : settings_.sip_listeners) {
    if (listener == out.remote || listener == Endpoint{out.remote.address, rtcp_port}) out.remote.port = 0;
  }
  return make_rule(leg_of(connection.bridge, leg), out, connection.pairs[1 - leg]);
}

// One bridge at a time, so that calls get the lock in between.
void Switchboard::review_engines() {
  std::vector<std::weak_ptr<Connection>> all;
  {
    const std::lock_guard lock(mutex_);
    for (const auto& [index, pair] : pairs_) {
      if (pair.connection && pair.connection->pairs[0] == index) all.push_back(pair.connection);
    }
  }
  std::size_t failures = 0;
  for (const auto& candidate : all) {
    const std::lock_guard lock(mutex_);
    const auto current = candidate.lock();
    if (!current || needs_sockets(*current) == (current->on_sockets != nullptr)) continue;
    if (!connect(std::make_shared<Connection>(Connection{current->bridge, current->pairs}))) ++failures;
  }
  if (failures > 0 && settings_.warn) {
    settings_.warn(std::to_string(failures) +
                   " calls have a route outside XDP and no sockets: raise the limit on open files");
  }
}

}  // namespace varco::media
