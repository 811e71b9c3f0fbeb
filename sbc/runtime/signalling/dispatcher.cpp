#include "sbc/runtime/signalling/dispatcher.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "sbc/log/log.hpp"
#include "sbc/overload/triage.hpp"
#include "sip/message/lines.hpp"
#include "sip/message/message.hpp"

namespace varco::sbc {
namespace {

// The reading thread runs other shards until it has been busy for this much of a period.
constexpr std::chrono::milliseconds lending_period{20};
constexpr std::chrono::milliseconds lending_limit{8};
// More INVITEs in one read may be the start of an overload, which only the inbox can measure and shed.
constexpr std::size_t most_invites_run = 8;

// A dead address fails again with each probe, and is logged once in this time.
constexpr std::chrono::minutes failure_memory{10};
constexpr std::size_t most_failures_remembered = 1024;

constexpr std::size_t stranger = std::numeric_limits<std::size_t>::max();

}  // namespace

Dispatcher::Dispatcher(const Snapshots& snapshots, const Workers& workers)
    : snapshots_{snapshots}, workers_{workers}, config_{snapshots.current()} {}

void Dispatcher::on_message(const sip::Path& path, std::string_view bytes) {
  ++messages_;
  if (Shedder::is_own_ack(bytes)) return;
  const Instant now = instant_now();
  if (!batch_start_) batch_start_ = now.steady;
  const std::size_t shard = workers_.size() == 1 ? 0 : shard_of(sip::call_id_of(bytes), workers_.size());
  Worker& worker = *workers_[shard];
  const bool is_invite = sip::skip_line_ends(bytes).starts_with("INVITE ");
  if (may_run_here(shard, is_invite, now.steady) && worker.try_receive(path, bytes, now)) {
    if (is_invite) ++invites_run_;
    if (std::ranges::find(to_finish_, &worker) == to_finish_.end()) to_finish_.push_back(&worker);
  } else {
    enqueue(worker, path, bytes, now.steady);
  }
}

bool Dispatcher::may_run_here(std::size_t shard, bool is_invite, SteadyTime now) {
  if (now - period_start_ >= lending_period) {
    period_start_ = now;
    busy_ = {};
  }
  return !(is_invite && invites_run_ == most_invites_run) && (shard == 0 || busy_ < lending_limit);
}

// What comes from no peer may still belong to a call with one that a reload removed. The shard knows.
std::size_t Dispatcher::source_of(const sip::Path& path) const {
  const Peer* peer = config_->peer_of(path);
  return peer != nullptr ? peer->index : stranger;
}

void Dispatcher::enqueue(Worker& worker, const sip::Path& path, std::string_view bytes, SteadyTime now) {
  Arrival arrival{path, std::string{bytes}, triage(bytes, config_->routing.numbering.disabled_emergency_number), now};
  if (worker.enqueue(source_of(path), std::move(arrival))) to_wake_.push_back(&worker);
}

// One read of a connection is less than a spell of work. What waits behind it must reach the inboxes to be sorted.
void Dispatcher::on_backlog() {
  backlog_ = true;
  workers_.front()->give_way();
}

bool Dispatcher::has_room(const sip::Path& path) {
  return std::ranges::none_of(workers_,
                              [source = source_of(path)](auto& worker) { return worker->is_crowded(source); });
}

void Dispatcher::on_batch_end() {
  for (Worker* worker : to_finish_) worker->finish_receiving();
  to_finish_.clear();
  for (Worker* worker : to_wake_) worker->wake();
  to_wake_.clear();
  if (!std::exchange(backlog_, false)) invites_run_ = 0;
  if (batch_start_) busy_ += std::chrono::steady_clock::now() - *std::exchange(batch_start_, std::nullopt);
}

void Dispatcher::on_failure(const sip::Path& path, const sip::PathFailure& failure) {
  log_failure(path, failure);
  for (const auto& worker : workers_) {
    worker->visit([&](Shard& shard, Instant now) { shard.transport_failed(path, now); });
  }
}

void Dispatcher::log_failure(const sip::Path& path, const sip::PathFailure& failure) {
  const SteadyTime now = std::chrono::steady_clock::now();
  if (now >= failures_logged_until_ || failures_logged_.size() == most_failures_remembered) {
    failures_logged_.clear();
    failures_logged_until_ = now + failure_memory;
  }
  if (!failures_logged_.emplace(path, failure.detail).second) return;
  const auto peer = snapshots_.peer_of(path);
  log::warning("transport failed", {{"peer", peer ? std::string_view{peer->name} : "unknown"},
                                    {"transport", sip::to_string(path.transport)},
                                    {"address", sip::to_string(path.remote)},
                                    {"cause", failure.detail}});
}

bool Dispatcher::accepts(const sip::Path& path) { return snapshots_.peer_of(path) != nullptr; }

sip::TlsTrust Dispatcher::trust(const sip::Path& path) {
  const auto peer = snapshots_.peer_of(path);
  return peer ? peer->tls : sip::TlsTrust{};
}

}  // namespace varco::sbc
