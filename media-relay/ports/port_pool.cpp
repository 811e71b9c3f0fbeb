#include "media-relay/ports/port_pool.hpp"

#include <algorithm>
#include <cassert>

namespace varco::media {

PortPool::PortPool(std::uint16_t first_port, std::size_t pairs, std::size_t emergency_reserve)
    : first_port_(first_port), reserve_(emergency_reserve), pairs_(pairs, {.taken = true}) {
  assert(first_port % 2 == 0);
  for (std::size_t index = 0; index < pairs; ++index) give_back(static_cast<std::uint16_t>(first_port + 2 * index));
}

std::optional<std::uint16_t> PortPool::take(Priority priority) {
  if (free_ <= (priority == Priority::emergency ? 0 : reserve_)) return std::nullopt;
  const auto port = static_cast<std::uint16_t>(first_port_ + 2 * front_);
  take_exactly(port);
  return port;
}

bool PortPool::take_exactly(std::uint16_t port) {
  if (port < first_port_ || port % 2 != 0) return false;
  const auto index = static_cast<std::size_t>(port - first_port_) / 2;
  if (index >= pairs_.size() || pairs_[index].taken) return false;
  Pair& pair = pairs_[index];
  pair.taken = true;
  pairs_[pair.previous].next = pair.next;
  pairs_[pair.next].previous = pair.previous;
  if (front_ == index) front_ = pair.next;
  --free_;
  return true;
}

void PortPool::give_back(std::uint16_t port) {
  const auto index = static_cast<std::uint16_t>((port - first_port_) / 2);
  assert(pairs_[index].taken);
  if (free_++ == 0) front_ = pairs_[index].previous = index;
  const std::uint16_t back = pairs_[front_].previous;
  pairs_[index] = {.previous = back, .next = front_};
  pairs_[back].next = pairs_[front_].previous = index;
}

void PortPool::skip(std::size_t pairs) {
  for (std::size_t left = free_ == 0 ? 0 : pairs % free_; left > 0; --left) front_ = pairs_[front_].next;
}

std::size_t emergency_reserve(std::size_t pairs, unsigned percent) {
  constexpr std::size_t one_call = 2;
  const std::size_t least = percent > 0 && pairs >= 2 * one_call ? one_call : 0;
  return std::max(least, pairs * std::min(percent, 100U) / 100);
}

}  // namespace varco::media
