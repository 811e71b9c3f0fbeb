#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "sbc/cluster/pair.hpp"
#include "sbc/cluster/shared_calls.hpp"

namespace varco::sbc::cluster {

// Runs a host of a pair on two threads: one talks to Redis, and one watches the addresses whatever Redis does.
class Replication {
 public:
  struct Setup {
    const ClusterSettings& settings;
    std::vector<sip::Ipv4> addresses;  // the host is active while it has them all
    std::chrono::seconds lifetime;     // of the calls in Redis when no host writes
    std::vector<CallId> ended;
    // Gets what Redis holds before this process has written to it. It runs on another thread.
    std::function<void(const Holdings&)> on_first_contact;
  };

  Replication(Setup setup, CallServer& server, media::Relay& relay);

  // Serves the previous process's calls if the addresses are here, and otherwise stands by with them.
  void resume(std::vector<LiveCall> saved);
  void start();
  // Sends the last changes, if Redis is there.
  void stop();

  OwnCalls& own() { return pair_.own(); }
  bool in_doubt() const { return pair_.in_doubt(std::chrono::steady_clock::now()); }
  bool active() const { return active_; }
  bool redis_up() const { return shared_.redis_up(); }
  std::size_t mirrored() const { return mirrored_; }
  std::size_t unsent() const { return pair_.unsent(); }

 private:
  void look_at_addresses();
  void publish_role(std::size_t calls, SteadyTime began);
  bool talk_to_redis();

  const std::vector<sip::Ipv4> addresses_;
  SharedCalls shared_;
  std::function<void(const Holdings&)> on_first_contact_;
  std::mutex mutex_;  // for `pair_`; never held while Redis is waited for
  Pair pair_;
  std::atomic<bool> active_ = false;
  std::atomic<std::size_t> mirrored_ = 0;
  std::string missing_;  // the addresses, as last logged
  std::jthread watcher_;
  std::jthread talker_;
};

}  // namespace varco::sbc::cluster
