#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <unordered_map>
#include <vector>

#include "media-relay/flows/flow_table.hpp"
#include "media-relay/open_relay.hpp"
#include "media-relay/ports/port_pool.hpp"
#include "media-relay/relay.hpp"
#include "media-relay/sockets/socket_worker.hpp"
#include "media-relay/xdp/xdp_engine.hpp"

namespace varco::media {

// The relay: it holds the ports, and gives each bridge to the engine that can carry it.
class Switchboard final : public Relay {
 public:
  struct Parts {
    Geometry geometry;
    std::vector<PortPool> pools;     // in the order of the geometry's addresses
    std::unique_ptr<XdpEngine> xdp;  // null: every pair has sockets from its allocation on
    FlowTable flows;
    std::vector<std::unique_ptr<SocketWorker>> workers;
  };

  Switchboard(RelaySettings settings, Parts parts);
  ~Switchboard() override;

  Result<Endpoint> allocate(Ipv4 address, Priority priority) override;
  void release(Endpoint local) override;
  Result<void> set_bridge(const Bridge& bridge) override;
  void clear_bridge(Endpoint local) override;
  [[nodiscard]] bool can_process() const override;
  [[nodiscard]] bool converts_g729() const override { return settings_.converts_g729; }
  [[nodiscard]] StreamStatistics statistics(Endpoint local) const override;
  [[nodiscard]] Totals totals() const override;
  Result<void> adopt(Endpoint local) override;
  std::size_t sweep() override;
  void avoid_other_hosts_ports() override;
  void detach() override;
  void allow_sip_sources(const std::vector<Ipv4>& sources) override;

 private:
  struct Connection {
    Bridge bridge;
    std::array<std::uint32_t, 2> pairs{};
    std::shared_ptr<StreamProcessor> processor;
    std::shared_ptr<SocketBridge> on_sockets;  // null in XDP
    SocketWorker* worker = nullptr;
  };
  struct Pair {
    std::optional<SocketPair> sockets;
    std::shared_ptr<Connection> connection;
  };

  // All of these expect the lock to be held. Those that build and take down bridges are in connections.cpp.
  [[nodiscard]] std::optional<std::uint32_t> allocated(Endpoint local) const;
  PortPool& pool_of(Ipv4 address);
  Result<void> hold(Endpoint local);
  [[nodiscard]] SocketWorker& next_worker() const;
  [[nodiscard]] bool has_room_to_process(std::size_t quarters) const;
  Result<std::shared_ptr<StreamProcessor>> processor_for(const Connection& wanted) const;
  Result<void> connect(const std::shared_ptr<Connection>& connection);
  Result<void> open_sockets(const Connection& connection);
  void install(const std::shared_ptr<Connection>& connection, bool on_sockets);
  void retire(const Connection& connection, bool drain);
  void disconnect(std::uint32_t pair);
  void leave_idle(std::uint32_t pair);
  void discard_queued(const SocketPair& sockets);
  [[nodiscard]] bool needs_sockets(const Connection& connection) const;
  [[nodiscard]] flow::rule rule_for(const Connection& connection, std::size_t leg) const;

  void send_detour(const Detour& detour);
  void review_engines();

  const RelaySettings settings_;
  Parts parts_;

  mutable std::mutex mutex_;
  std::unordered_map<std::uint32_t, Pair> pairs_;  // the allocated ones, by their index in the flow table
  std::size_t bridges_ = 0;
  std::size_t socket_bridges_ = 0;
  std::size_t processed_ = 0;
  std::array<std::uint64_t, all_drops.size()> drops_{};  // that no engine has counted
  ReceiveBatch leftovers_;
  bool swept_ = false;
};

}  // namespace varco::media
