#pragma once

#include <atomic>
#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sbc/call/services.hpp"
#include "sbc/cluster/mirror.hpp"
#include "sbc/cluster/own_calls.hpp"

namespace varco::sbc::cluster {

// The shards, as a pair drives them.
class CallServer {
 public:
  virtual ~CallServer() = default;
  virtual void restore(SavedCall call) = 0;
  // Without a message or a record. False if the call has ended meanwhile.
  virtual bool hand_over(const SavedCall& call) = 0;
  // Hands every call over, and serves nobody until `take_charge`.
  virtual void stand_by() = 0;
  virtual void take_charge() = 0;
};

// One host of a pair. The addresses alone say whether it serves calls: Redis only carries them, and may be away or
// behind. If both hosts have the addresses, each serves what reaches it and ends no call for its silence, and the one
// that remains takes in what the other did. No I/O; not thread-safe, but for `own`, `unsent` and `in_doubt`.
class Pair {
 public:
  static constexpr std::chrono::milliseconds heartbeat{250};
  static constexpr std::chrono::seconds word_lasts{1};  // from the other host, or from Redis
  // Time for a request that went unanswered during a cut to be sent again (RFC 3261 T2).
  static constexpr std::chrono::seconds doubt_lingers{5};

  // It starts as the standby.
  Pair(std::uint64_t writer, CallServer& server, media::Relay& relay);
  // Before anything else: the calls of the previous process, and whether the addresses are here.
  void resume(std::vector<LiveCall> saved, bool active);

  OwnCalls& own() { return own_; }
  std::size_t unsent() const { return own_.unsent(); }
  bool in_doubt(SteadyTime now) const { return now >= sure_until_.load() || now < sure_from_.load(); }

  void set_active(bool active);
  bool active() const { return active_; }
  std::size_t mirrored() const { return mirror_.size(); }

  // The exchange with Redis: `take_in` while `needs_holdings`, and otherwise `next_batch` and then `follow` or
  // `failed`.
  bool needs_holdings() const { return needs_holdings_; }
  void take_in(Holdings holdings, SteadyTime now);
  std::optional<Batch> next_batch(SteadyTime now);
  void follow(std::vector<Batch> batches, SteadyTime now);
  void failed(std::optional<Batch> unsent);

 private:
  void serve(LiveCall call);
  void take_over();
  void stand_by();
  void note_role(const Batch& batch, SteadyTime now);
  void ended_elsewhere(CallId id);
  void adopt_foreign();
  void reconcile(const LiveCall& foreign, const std::string& own_entry);

  const std::uint64_t writer_;
  CallServer& server_;
  media::Relay& relay_;
  Mirror mirror_;
  OwnCalls own_;
  std::map<CallId, std::string> foreign_;  // what the other host wrote while this one was active
  bool active_ = false;
  bool announced_active_ = false;
  bool needs_holdings_ = true;
  SteadyTime next_heartbeat_;
  SteadyTime other_active_until_;
  std::atomic<SteadyTime> sure_from_;
  std::atomic<SteadyTime> sure_until_;
};

}  // namespace varco::sbc::cluster
