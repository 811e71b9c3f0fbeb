#pragma once

#include <cstddef>
#include <cstdint>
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
  // Sends so many pairs from the front of the queue to its back.
  void skip(std::size_t pairs);

  [[nodiscard]] std::size_t free_pairs() const { return free_; }

 private:
  // The free pairs form a ring, by their indexes.
  struct Pair {
    std::uint16_t previous = 0;
    std::uint16_t next = 0;
    bool taken = false;
  };

  std::uint16_t first_port_;
  std::size_t reserve_;
  std::size_t free_ = 0;
  std::vector<Pair> pairs_;
  std::uint16_t front_ = 0;
};

std::size_t emergency_reserve(std::size_t pairs, unsigned percent);

}  // namespace varco::media
