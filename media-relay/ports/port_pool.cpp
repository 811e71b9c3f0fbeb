#include "media-relay/ports/port_pool.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

namespace varco::media {

PortPool::PortPool(std::uint16_t first_port, std::size_t pairs, std::size_t emergency_reserve)
    : first_port_(first_port), reserve_(emergency_reserve), free_(pairs), pairs_(pairs), queue_(pairs) {
  assert(first_port % 2 == 0);
  std::iota(queue_.begin(), queue_.end(), std::uint16_t{0});
}

std::optional<std::uint16_t> PortPool::take(Priority priority) {
  if (free_ <= (priority == Priority::emergency ? 0 : reserve_)) return std::nullopt;
  for (;;) {
    const std::uint16_t index = queue_.front();
    queue_.pop_front();
    Pair& pair = pairs_[index];
    pair.queued = false;
    if (pair.taken) continue;
    pair.taken = true;
    --free_;
    return static_cast<std::uint16_t>(first_port_ + 2 * index);
  }
}

bool PortPool::take_exactly(std::uint16_t port) {
  if (port < first_port_ || port % 2 != 0) return false;
  const auto index = static_cast<std::size_t>(port - first_port_) / 2;
  if (index >= pairs_.size() || pairs_[index].taken) return false;
  pairs_[index].taken = true;
  --free_;
  return true;
}

void PortPool::give_back(std::uint16_t port) {
  const auto index = static_cast<std::uint16_t>((port - first_port_) / 2);
  Pair& pair = pairs_[index];
  assert(pair.taken);
  if (!pair.queued) queue_.push_back(index);
  pair = Pair{};
  ++free_;
}

std::size_t emergency_reserve(std::size_t pairs, unsigned percent) {
  constexpr std::size_t one_call = 2;
  const std::size_t least = percent > 0 && pairs >= 2 * one_call ? one_call : 0;
  return std::max(least, pairs * std::min(percent, 100U) / 100);
}

}  // namespace varco::media
