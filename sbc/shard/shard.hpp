#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "sbc/call/call_summary.hpp"
#include "sbc/call/services.hpp"
#include "sip/net/path.hpp"

namespace varco::sbc {

struct Config;
struct SavedCall;

inline constexpr std::size_t max_shards = 64;

// The shard that owns a Call-ID. Our own Call-IDs are made so that they come back to the shard that made them.
std::size_t shard_of(std::string_view call_id, std::size_t shards);

struct ShardIdentity {
  std::size_t index = 0;  // shard 0 also probes the peers
  std::size_t count = 1;
  std::uint64_t seed[4] = {};  // keys the ids and tags that it makes; from a secure source, and not all zero
};

// What a shard holds. Everything returns to zero after the last call, but for the keepalive timers of shard 0.
struct ShardLoad {
  std::size_t calls = 0;  // with those that have ended and are finishing their transactions
  std::size_t transactions = 0;
  std::size_t timers = 0;
};

// The signalling core of one thread. It does no I/O and reads no clock: events come in with the time, and messages go
// out through the services. Not thread-safe.
class Shard {
 public:
  Shard(const ShardIdentity& identity, std::shared_ptr<const Config> config, const Services& services, Instant now);
  ~Shard();

  // `bytes` is one whole message, and need not outlive the call.
  void receive(const sip::Path& path, std::string_view bytes, Instant now);
  // Goes to every shard, since any of them may be sending on that path.
  void transport_failed(const sip::Path& path, Instant now);

  // Moves the shard's time on. Call it at `next_deadline`, which any other call may change, and before running a
  // service's callback on this thread.
  void run_timers(Instant now);
  std::optional<SteadyTime> next_deadline() const;

  // New calls use `config`. Calls in progress keep the snapshot that they began with alive, and go on using it.
  void reconfigure(std::shared_ptr<const Config> config, Instant now);

  using CallFilter = std::function<bool(const CallSummary&)>;
  std::vector<CallSummary> active_calls(const CallFilter& wanted = {}, std::size_t limit = SIZE_MAX) const;
  bool has_call(std::string_view call_id) const;  // one that has ended counts while it finishes its transactions
  ShardLoad load() const;

  // Ends every call on both legs.
  void release_calls(Instant now);

  // Takes over an answered call whose caller's Call-ID is this shard's. False if it had to be released.
  bool restore(SavedCall saved, Instant now);
  // Ends, on both legs, a saved call that is too old to go on.
  void release_saved(SavedCall saved, Instant now);
  // Before a stop: ends the calls that are not saved.
  void release_unanswered(Instant now);

  // Another host has this answered call, or has ended it: it goes without a message or a record. False if it is not
  // here.
  bool hand_over(const CallSummary& call);
  // The same for every call; gives the answered ones. Until `take_charge`, the shard sends nothing, ignores UDP and
  // holds other messages back.
  std::vector<CallId> stand_by(Instant now);
  void take_charge(Instant now);

 private:
  class Core;
  std::unique_ptr<Core> core_;
};

}  // namespace varco::sbc
