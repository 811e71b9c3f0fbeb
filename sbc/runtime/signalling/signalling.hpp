#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <tl/expected.hpp>
#include <vector>

#include "sbc/shard/shard.hpp"
#include "sip/transport/transports.hpp"

namespace varco::sbc {

class Snapshots;
class Telemetry;

// What all shards have in common. Each outlives the Signalling.
struct SharedServices {
  media::Relay& relay;
  Admission& admission;
  PeerHealth& health;
  const NumberDatabase& numbers;
  Telemetry& telemetry;
  CallStore* store = nullptr;
};

struct ShardStatus {
  ShardLoad load;
  std::chrono::duration<double> queue_delay{};  // the longest of the last few seconds
  std::uint64_t calls_shed = 0;
  std::uint64_t messages_dropped = 0;  // for a full queue
  bool shedding = false;
};

// The SIP sockets, the shards and their threads. Once it has started, any thread may use it.
class Signalling {
 public:
  // Binds the sockets; nothing is read until `start`.
  static tl::expected<std::unique_ptr<Signalling>, sip::BindError> open(std::span<const sip::Listener> listeners,
                                                                        const Snapshots& snapshots);
  virtual ~Signalling() = default;  // stops the threads

  virtual void make_shards(const SharedServices& services) = 0;
  virtual void start() = 0;
  // Ends the threads for good, once what was given to a connection has been written.
  virtual void stop() = 0;

  // Hands on the current snapshot.
  virtual void reconfigure() = 0;
  // Runs `visit` on the caller's thread for each shard in turn, which does nothing else meanwhile.
  virtual void for_each_shard(const std::function<void(Shard&, Instant)>& visit) = 0;
  virtual void at_shard_of(std::string_view call_id, const std::function<void(Shard&, Instant)>& visit) = 0;

  virtual std::vector<ShardStatus> status() = 0;
  virtual bool shedding() = 0;
  virtual sip::TransportTotals transport_totals() const = 0;
};

}  // namespace varco::sbc
