#include "sbc/runtime/snapshots.hpp"

#include <set>
#include <utility>

namespace varco::sbc {

Snapshots::Snapshots(std::shared_ptr<const Config> first) : current_{std::move(first)} {}

std::shared_ptr<const Config> Snapshots::current() const {
  const std::lock_guard lock{mutex_};
  return current_;
}

void Snapshots::replace(std::shared_ptr<const Config> next) {
  const std::lock_guard lock{mutex_};
  std::erase_if(retired_, [](const auto& snapshot) { return snapshot.expired(); });
  retired_.insert(retired_.begin(), std::exchange(current_, std::move(next)));
}

std::vector<std::shared_ptr<const Config>> Snapshots::in_use() const {
  const std::lock_guard lock{mutex_};
  std::vector snapshots{current_};
  for (const auto& retired : retired_) {
    if (auto snapshot = retired.lock()) snapshots.push_back(std::move(snapshot));
  }
  return snapshots;
}

std::shared_ptr<const Peer> Snapshots::peer_of(const sip::Path& path) const {
  for (const auto& snapshot : in_use()) {
    if (const Peer* peer = snapshot->peer_of(path)) return {snapshot, peer};
  }
  return nullptr;
}

std::vector<sip::Ipv4> Snapshots::peer_hosts() const {
  std::set<sip::Ipv4> hosts;
  for (const auto& snapshot : in_use()) {
    for (const auto& [address, peer] : snapshot->peer_addresses) hosts.insert(address.address);
  }
  return {hosts.begin(), hosts.end()};
}

}  // namespace varco::sbc
