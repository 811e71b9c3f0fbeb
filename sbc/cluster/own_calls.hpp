#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sbc/cluster/batch.hpp"

namespace varco::sbc::cluster {

// The calls that this host serves, and what Redis has yet to hear of them. While Redis is away it holds one change for
// each call that is up or that Redis knew. Thread-safe.
class OwnCalls {
 public:
  static constexpr std::size_t most_in_a_batch = 2'000;
  static constexpr std::size_t most_remembered = 500'000;

  // From the shards.
  void save(CallId id, std::string entry);
  void end(CallId id);

  // Redis may know these already.
  void inherit(LiveCall call);
  void remember_ended(std::span<const CallId> calls);
  // What is unsent stays so.
  std::vector<LiveCall> give_up();

  // Fills in `live`, `ended` and `complete`.
  void take_changes(Batch& batch);
  void put_back(Batch&& batch);
  // Marks as unsent the calls that `holdings` lack.
  void compare_with(const Holdings& holdings);
  void send_again(CallId id);
  // Withdraws the unsent word that the call is up.
  void withdraw(CallId id);

  std::optional<std::string> entry_of(CallId id) const;
  // Takes out the calls that have ended here, and sends their ends again.
  void drop_ended(std::vector<LiveCall>& calls);
  std::size_t unsent() const;

 private:
  struct Own {
    std::string entry;
    bool shared = false;
  };

  void remember(CallId id);

  mutable std::mutex mutex_;
  std::map<CallId, Own> calls_;
  std::map<CallId, std::string> unsent_;  // empty for an end
  std::deque<CallId> ended_;              // of those that were shared
};

}  // namespace varco::sbc::cluster
