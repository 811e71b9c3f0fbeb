#include "sbc/cluster/replication.hpp"

#include <random>
#include <utility>

#include "sbc/cluster/addresses.hpp"
#include "sbc/cluster/ticker.hpp"
#include "sbc/log/log.hpp"

namespace varco::sbc::cluster {
namespace {

constexpr std::chrono::milliseconds replication_step{50};

std::uint64_t new_writer() {
  std::random_device random;
  return std::uint64_t{random()} << 32U | random();
}

}  // namespace

Replication::Replication(Setup setup, CallServer& server, media::Relay& relay)
    : addresses_(std::move(setup.addresses)),
      shared_(setup.settings, setup.lifetime),
      on_first_contact_(std::move(setup.on_first_contact)),
      pair_(new_writer(), server, relay) {
  pair_.own().remember_ended(setup.ended);
}

void Replication::resume(std::vector<LiveCall> saved) {
  const auto began = std::chrono::steady_clock::now();
  const std::size_t calls = saved.size();
  missing_ = missing_of(addresses_).value_or("unknown");
  pair_.resume(std::move(saved), missing_.empty());
  publish_role(calls, began);
}

void Replication::start() {
  watcher_ = start_ticker("varco-role", replication_step, [this] { look_at_addresses(); });
  talker_ = start_ticker("varco-pair", replication_step, [this] {
    while (talk_to_redis()) continue;
  });
}

void Replication::stop() {
  watcher_ = {};
  talker_ = {};
  while (redis_up() && talk_to_redis()) continue;
}

void Replication::look_at_addresses() {
  const auto missing = missing_of(addresses_);
  if (!missing || (missing->empty() == active_ && *missing == missing_)) return;
  missing_ = *missing;
  const std::lock_guard lock(mutex_);
  const auto began = std::chrono::steady_clock::now();
  const std::size_t calls = pair_.mirrored();
  pair_.set_active(missing_.empty());
  publish_role(calls, began);
}

void Replication::publish_role(std::size_t calls, SteadyTime began) {
  active_ = pair_.active();
  mirrored_ = pair_.mirrored();
  if (!active_) return log::warning("standing by", {{"missing_addresses", missing_}, {"calls", pair_.mirrored()}});
  const auto took = std::chrono::ceil<std::chrono::milliseconds>(std::chrono::steady_clock::now() - began);
  log::warning("active: this host has the addresses", {{"calls_taken_over", calls}, {"ms", took.count()}});
}

// True if the batch was full, so that more may be waiting.
bool Replication::talk_to_redis() {
  std::unique_lock lock(mutex_);
  if (pair_.needs_holdings()) {
    lock.unlock();
    auto holdings = shared_.load();
    if (!holdings) return false;
    if (on_first_contact_) std::exchange(on_first_contact_, {})(*holdings);
    lock.lock();
    pair_.take_in(std::move(*holdings), std::chrono::steady_clock::now());
  }
  auto own = pair_.next_batch(std::chrono::steady_clock::now());
  lock.unlock();
  auto batches = shared_.exchange(own);
  lock.lock();
  if (!batches) {
    pair_.failed(std::move(own));
    return false;
  }
  pair_.follow(std::move(*batches), std::chrono::steady_clock::now());
  mirrored_ = pair_.mirrored();
  return own && own->live.size() + own->ended.size() == OwnCalls::most_in_a_batch;
}

}  // namespace varco::sbc::cluster
