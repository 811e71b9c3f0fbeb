#include "sbc/cluster/own_calls.hpp"

#include <algorithm>
#include <utility>

namespace varco::sbc::cluster {

void OwnCalls::save(CallId id, std::string entry) {
  const std::lock_guard lock(mutex_);
  calls_[id].entry = entry;
  unsent_[id] = std::move(entry);
}

void OwnCalls::end(CallId id) {
  const std::lock_guard lock(mutex_);
  const auto own = calls_.extract(id);
  if (own && !own.mapped().shared) {
    unsent_.erase(id);
  } else {
    unsent_[id].clear();
    remember(id);
  }
}

void OwnCalls::inherit(LiveCall call) {
  const std::lock_guard lock(mutex_);
  calls_[call.id] = {std::move(call.entry), true};
}

void OwnCalls::remember_ended(std::span<const CallId> calls) {
  const std::lock_guard lock(mutex_);
  for (const CallId id : calls) remember(id);
}

void OwnCalls::remember(CallId id) {
  if (ended_.size() == most_remembered) ended_.pop_front();
  ended_.push_back(id);
}

std::vector<LiveCall> OwnCalls::give_up() {
  const std::lock_guard lock(mutex_);
  std::vector<LiveCall> calls;
  for (auto& [id, own] : std::exchange(calls_, {})) calls.push_back({id, std::move(own.entry)});
  return calls;
}

void OwnCalls::take_changes(Batch& batch) {
  const std::lock_guard lock(mutex_);
  for (std::size_t taken = 0; taken < most_in_a_batch && !unsent_.empty(); ++taken) {
    auto change = unsent_.extract(unsent_.begin());
    if (const auto own = calls_.find(change.key()); own != calls_.end()) own->second.shared = true;
    if (change.mapped().empty()) {
      batch.ended.push_back(change.key());
    } else {
      batch.live.push_back({change.key(), std::move(change.mapped())});
    }
  }
  batch.complete = unsent_.empty();
}

void OwnCalls::put_back(Batch&& batch) {
  const std::lock_guard lock(mutex_);
  for (auto& [id, entry] : batch.live) unsent_.try_emplace(id, std::move(entry));
  for (const CallId id : batch.ended) unsent_.try_emplace(id);
}

void OwnCalls::compare_with(const Holdings& holdings) {
  std::vector<CallId> held;
  held.reserve(holdings.live.size());
  for (const LiveCall& call : holdings.live) held.push_back(call.id);
  std::ranges::sort(held);
  const std::lock_guard lock(mutex_);
  for (const auto& [id, own] : calls_) {
    if (!std::ranges::binary_search(held, id)) unsent_[id] = own.entry;
  }
}

void OwnCalls::send_again(CallId id) {
  const std::lock_guard lock(mutex_);
  if (const auto own = calls_.find(id); own != calls_.end()) unsent_[id] = own->second.entry;
}

void OwnCalls::withdraw(CallId id) {
  const std::lock_guard lock(mutex_);
  if (const auto change = unsent_.find(id); change != unsent_.end() && !change->second.empty()) unsent_.erase(change);
}

std::optional<std::string> OwnCalls::entry_of(CallId id) const {
  const std::lock_guard lock(mutex_);
  const auto own = calls_.find(id);
  return own != calls_.end() ? std::optional(own->second.entry) : std::nullopt;
}

void OwnCalls::drop_ended(std::vector<LiveCall>& calls) {
  std::unique_lock lock(mutex_);
  std::vector<CallId> ended(ended_.begin(), ended_.end());
  lock.unlock();
  std::ranges::sort(ended);
  std::erase_if(calls, [&](const LiveCall& call) {
    if (!std::ranges::binary_search(ended, call.id)) return false;
    const std::lock_guard for_one(mutex_);
    unsent_[call.id].clear();
    return true;
  });
}

std::size_t OwnCalls::unsent() const {
  const std::lock_guard lock(mutex_);
  return unsent_.size();
}

}  // namespace varco::sbc::cluster
