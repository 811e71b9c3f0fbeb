#pragma once

#include <atomic>
#include <mutex>
#include <set>

#include "sip/net/path.hpp"

namespace varco::sbc {

// Which peer addresses are in service (ST 769 §7.7.1): each is, until a probe fails. Thread-safe.
class PeerHealth {
 public:
  bool in_service(const sip::Endpoint& address) const;
  void set_in_service(const sip::Endpoint& address, bool in_service);

 private:
  mutable std::mutex mutex_;
  std::set<sip::Endpoint> dead_;
  std::atomic<bool> any_dead_ = false;  // keeps the lock off the call path while all is well
};

}  // namespace varco::sbc
