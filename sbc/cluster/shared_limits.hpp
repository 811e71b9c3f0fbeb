#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "sbc/cluster/other_nodes.hpp"
#include "sbc/cluster/redis.hpp"

namespace varco::sbc::cluster {

// Swaps this node's usage for that of the others ten times a second, on a thread of its own. Calls are admitted against
// the last figures that came.
class SharedLimits {
 public:
  // A standby only listens: its node's report is the active host's.
  SharedLimits(const ClusterSettings& settings, Ledger& ledger, std::function<bool()> is_active);

  bool redis_up() const { return redis_.up(); }
  OtherNodes others() const;
  void stop() { thread_ = {}; }

 private:
  void swap_reports();

  const std::string key_;
  const std::string node_;
  Ledger& ledger_;
  std::function<bool()> is_active_;
  Redis redis_;
  mutable std::mutex mutex_;  // for `others_`
  OtherNodes others_;
  std::vector<std::string> dead_;  // to be taken out of Redis
  std::uint64_t serial_;
  std::jthread thread_;
};

}  // namespace varco::sbc::cluster
