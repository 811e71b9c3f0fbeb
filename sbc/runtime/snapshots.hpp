#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "sbc/config/config.hpp"

namespace varco::sbc {

// The configuration in force, and the earlier ones that calls still hold. A peer that a reload removed stays known
// here until those calls have ended, so that their messages and connections still get through. Thread-safe.
class Snapshots {
 public:
  explicit Snapshots(std::shared_ptr<const Config> first);

  std::shared_ptr<const Config> current() const;
  void replace(std::shared_ptr<const Config> next);

  // By the newest snapshot that knows the path.
  std::shared_ptr<const Peer> peer_of(const sip::Path& path) const;
  std::vector<sip::Ipv4> peer_hosts() const;  // sorted

 private:
  std::vector<std::shared_ptr<const Config>> in_use() const;  // newest first

  mutable std::mutex mutex_;
  std::shared_ptr<const Config> current_;
  std::vector<std::weak_ptr<const Config>> retired_;  // newest first
};

}  // namespace varco::sbc
