#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "media-relay/relay.hpp"

namespace varco::media {

// The port pairs of one address, named by their even port. The pair that has been free longest goes out first, so that
// late packets of one call do not reach the next.
class PortPool {
 public:
  PortPool(std::uint16_t first_port, std::size_t pairs, std::size_t emergency_reserve);

  std::optional<std::uint16_t> take(Priority priority);
  bool take_exactly(std::uint16_t port);
  void give_back(std::uint16_t port);

  [[nodiscard]] std::size_t free_pairs() const { return free_; }

 private:
  struct Pair {
    bool taken = false;
    bool queued = true;  // take_exactly() leaves its pair in the queue, for take() to skip
  };

  std::uint16_t first_port_;
  std::size_t reserve_;
  std::size_t free_;
  std::vector<Pair> pairs_;
  std::deque<std::uint16_t> queue_;  // indexes into pairs_
};

std::size_t emergency_reserve(std::size_t pairs, unsigned percent);

}  // namespace varco::media
