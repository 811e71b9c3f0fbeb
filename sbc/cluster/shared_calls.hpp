#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "sbc/cluster/batch.hpp"
#include "sbc/cluster/redis.hpp"

namespace varco::sbc::cluster {

// A pair's calls in Redis, under NAME:NODE: a hash `calls` of those that are up, a list `ended` of the last that ended,
// and a stream `changes` of the last batches. It blocks.
class SharedCalls {
 public:
  // The keys expire when no host has written for `lifetime`.
  SharedCalls(const ClusterSettings& settings, std::chrono::seconds lifetime);

  std::optional<Holdings> load();
  // Writes `own`, and gives the batches that follow those read so far. Nothing if some may have been missed: `load`
  // comes next.
  std::optional<std::vector<Batch>> exchange(const std::optional<Batch>& own);

  bool redis_up() const { return redis_.up(); }

 private:
  std::vector<Command> commands_to_write(const Batch& batch) const;
  Command command_to_read() const;
  bool load_live(std::vector<LiveCall>& calls);

  Redis redis_;
  const std::string calls_;
  const std::string ended_;
  const std::string changes_;
  const std::string lifetime_s_;
  std::string position_;  // of the last batch read; empty before the stream's first
};

}  // namespace varco::sbc::cluster
