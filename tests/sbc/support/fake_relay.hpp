#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <vector>

#include "media-relay/relay.hpp"

namespace varco::media {

// A relay that moves no packets. Any address is a media address; each gives out 10000, 10002 and so on, in rotation.
class FakeRelay final : public Relay {
 public:
  std::size_t pairs_per_address = 11000;
  std::size_t emergency_reserve = 0;
  std::size_t max_processed = 100;
  bool has_g729 = true;
  std::optional<RelayError> bridge_error;        // while set, set_bridge() fails with it
  std::map<Endpoint, StreamStatistics> streams;  // what statistics() says of a pair
  StreamStatistics default_stream;               // and of the pairs that are not in `streams`
  std::size_t stray_releases = 0;                // of pairs that were not allocated
  std::size_t bridges_set = 0;
  std::vector<Ipv4> sip_sources;
  bool swept = false;
  bool detached = false;

  [[nodiscard]] std::size_t pairs_in_use() const { return totals().pairs_in_use; }

  [[nodiscard]] std::vector<Bridge> bridges() const {
    const std::lock_guard lock(mutex_);
    std::vector<Bridge> all;
    for (const auto& [local, bridge] : bridges_) {
      if (local == bridge.a.local) all.push_back(bridge);
    }
    return all;
  }

  [[nodiscard]] std::optional<Bridge> bridge_at(Endpoint local) const {
    const std::lock_guard lock(mutex_);
    const auto found = bridges_.find(local);
    return found == bridges_.end() ? std::nullopt : std::optional(found->second);
  }

  // Where an RTP packet that `source` sends to our `local` would go.
  [[nodiscard]] std::optional<Endpoint> destination(Ipv4 source, Endpoint local) const {
    const auto bridge = bridge_at(local);
    if (!bridge) return std::nullopt;
    const Leg& in = bridge->a.local == local ? bridge->a : bridge->b;
    const Leg& out = bridge->a.local == local ? bridge->b : bridge->a;
    const Ipv4 accepted = in.remote.address.bits != 0 ? in.remote.address : in.fallback_source;
    const bool open = in.sends && out.receives && out.remote.address.bits != 0 && out.remote.port != 0;
    return open && source == accepted ? std::optional(out.remote) : std::nullopt;
  }

  Result<Endpoint> allocate(Ipv4 address, Priority priority) override {
    const std::lock_guard lock(mutex_);
    Pool& pool = pools_[address];
    const std::size_t kept = priority == Priority::emergency ? 0 : emergency_reserve;
    if (pool.used.size() + kept >= pairs_per_address) return tl::unexpected(RelayError::no_ports);
    for (;;) {
      const auto port = static_cast<std::uint16_t>(10000 + 2 * (pool.next++ % pairs_per_address));
      if (pool.used.insert(port).second) return Endpoint{address, port};
    }
  }

  void release(Endpoint local) override {
    const std::lock_guard lock(mutex_);
    clear(local);
    streams.erase(local);
    if (pools_[local.address].used.erase(local.port) == 0) ++stray_releases;
  }

  Result<void> set_bridge(const Bridge& bridge) override {
    const std::lock_guard lock(mutex_);
    if (bridge_error) return tl::unexpected(*bridge_error);
    if (!allocated(bridge.a.local) || !allocated(bridge.b.local) || bridge.a.local == bridge.b.local) {
      return tl::unexpected(RelayError::not_allocated);
    }
    const bool has_slot = is_processed(bridge.a.local) || is_processed(bridge.b.local);
    if (bridge.processing && !has_slot && !bridge.emergency && processed_ >= max_processed) {
      return tl::unexpected(RelayError::processing_limit);
    }
    clear(bridge.a.local);
    clear(bridge.b.local);
    bridges_[bridge.a.local] = bridges_[bridge.b.local] = bridge;
    if (bridge.processing) ++processed_;
    ++bridges_set;
    return {};
  }

  void clear_bridge(Endpoint local) override {
    const std::lock_guard lock(mutex_);
    clear(local);
  }

  [[nodiscard]] bool can_process() const override {
    const std::lock_guard lock(mutex_);
    return processed_ < max_processed;
  }

  [[nodiscard]] bool converts_g729() const override { return has_g729; }

  [[nodiscard]] StreamStatistics statistics(Endpoint local) const override {
    const std::lock_guard lock(mutex_);
    const auto found = streams.find(local);
    return found == streams.end() ? default_stream : found->second;
  }

  [[nodiscard]] Totals totals() const override {
    const std::lock_guard lock(mutex_);
    Totals totals;
    for (const auto& [address, pool] : pools_) totals.pairs_in_use += pool.used.size();
    totals.pairs = pools_.size() * pairs_per_address;
    totals.bridges = totals.socket_bridges = bridges_.size() / 2;
    totals.processed_bridges = processed_;
    return totals;
  }

  Result<void> adopt(Endpoint local) override {
    const std::lock_guard lock(mutex_);
    if (!pools_[local.address].used.insert(local.port).second) return tl::unexpected(RelayError::port_unavailable);
    return {};
  }

  std::size_t sweep() override {
    swept = true;
    return 0;
  }

  void avoid_other_hosts_ports() override {}
  void detach() override { detached = true; }
  void allow_sip_sources(const std::vector<Ipv4>& sources) override { sip_sources = sources; }

 private:
  struct Pool {
    std::set<std::uint16_t> used;
    std::size_t next = 0;
  };

  bool allocated(Endpoint local) { return pools_[local.address].used.contains(local.port); }

  [[nodiscard]] bool is_processed(Endpoint local) const {
    const auto found = bridges_.find(local);
    return found != bridges_.end() && found->second.processing;
  }

  void clear(Endpoint local) {
    const auto found = bridges_.find(local);
    if (found == bridges_.end()) return;
    const Bridge bridge = found->second;
    if (bridge.processing) --processed_;
    bridges_.erase(bridge.a.local);
    bridges_.erase(bridge.b.local);
  }

  mutable std::mutex mutex_;
  std::map<Ipv4, Pool> pools_;
  std::map<Endpoint, Bridge> bridges_;  // under both legs
  std::size_t processed_ = 0;
};

}  // namespace varco::media
