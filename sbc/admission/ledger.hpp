#pragma once

#include <atomic>
#include <chrono>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "policies/admission/limits.hpp"
#include "sbc/admission/admission.hpp"

namespace varco::sbc {

using UsageByPeer = std::map<std::string, policies::PeerUsage, std::less<>>;

// What each peer is using. Thread-safe: a limit is checked and its count taken in one step, so it is exact across
// shards. Peers are known by name and limits come with each request, so counts carry over a reload.
class Ledger {
 public:
  using Time = std::chrono::steady_clock::time_point;

  policies::Decision<void> admit(const Ticket& ticket, const policies::AdmissionSettings& settings,
                                 std::string_view mass_calling_number, Time now);
  policies::Decision<void> change_bandwidth(const Ticket& ticket, const policies::AdmissionSettings& settings,
                                            std::uint32_t kbps);
  void restore(const Ticket& ticket);
  void release(const Ticket& ticket);

  // This node's own usage.
  UsageByPeer usage(Time now);
  // Each call has one incoming ticket.
  std::uint64_t calls() const;
  // What the other nodes of a cluster use, which counts against the limits until it is set again.
  void set_usage_elsewhere(const UsageByPeer& usage);

  void set_draining(bool draining) { draining_ = draining; }
  bool draining() const { return draining_; }

 private:
  struct Account {
    policies::PeerUsage here;
    policies::PeerUsage elsewhere;
    std::deque<Time> recent_incoming;  // the admissions of the last second
    std::deque<Time> recent_outgoing;
    std::map<std::string, Time, std::less<>> gap_ends;  // by mass-calling number

    void forget_old_admissions(Time now);
    bool is_gapped(std::string_view number, Time now) const;
    void start_gap(std::string_view number, Time now, std::chrono::milliseconds gap);
    void add(const Ticket& ticket);
  };

  mutable std::mutex mutex_;
  std::map<std::string, Account, std::less<>> accounts_;
  std::atomic<bool> draining_ = false;
};

}  // namespace varco::sbc
