#include "sbc/cluster/pair.hpp"

#include <utility>

#include "media-relay/relay.hpp"
#include "sbc/cluster/versions.hpp"

namespace varco::sbc::cluster {

Pair::Pair(std::uint64_t writer, CallServer& server, media::Relay& relay)
    : writer_(writer), server_(server), relay_(relay), mirror_(relay) {
  server_.stand_by();
}

// An active host's calls go past the mirror, which would take their flows down and zero their counts.
void Pair::resume(std::vector<LiveCall> saved, bool active) {
  active_ = active;
  for (LiveCall& call : saved) active ? serve(std::move(call)) : mirror_.put(std::move(call));
  if (active) server_.take_charge();
}

void Pair::serve(LiveCall call) {
  auto saved = read_call(call.entry);
  if (!saved) return;
  own_.inherit(std::move(call));
  server_.restore(std::move(*saved));
}

void Pair::set_active(bool active) {
  if (std::exchange(active_, active) == active) return;
  sure_until_ = SteadyTime{};
  needs_holdings_ = true;
  active ? take_over() : stand_by();
}

// One call at a time, so that its flow is out of the relay only for a moment.
void Pair::take_over() {
  for (LiveCall& mirrored : mirror_.calls()) {
    const CallId id = mirrored.id;
    own_.inherit(std::move(mirrored));
    server_.restore(*mirror_.take(id));
  }
  relay_.avoid_other_hosts_ports();
  server_.take_charge();
}

void Pair::stand_by() {
  server_.stand_by();
  foreign_.clear();
  for (LiveCall& call : own_.give_up()) mirror_.put(std::move(call));
}

void Pair::take_in(Holdings holdings, SteadyTime now) {
  needs_holdings_ = false;
  note_role(holdings.last, now);
  if (active_) own_.compare_with(holdings);
  own_.drop_ended(holdings.live);
  mirror_.doubt_all();
  for (LiveCall& call : holdings.live) {
    if (!active_) {
      own_.withdraw(call.id);
      mirror_.merge(std::move(call));
    } else if (own_.entry_of(call.id) != call.entry) {
      foreign_[call.id] = std::move(call.entry);
    }
  }
  for (const CallId id : holdings.ended) ended_elsewhere(id);
}

std::optional<Batch> Pair::next_batch(SteadyTime now) {
  Batch batch{.writer = writer_, .active = active_};
  own_.take_changes(batch);
  batch.complete = batch.complete && foreign_.empty();
  const bool new_role = std::exchange(announced_active_, active_) != active_;
  const bool due = new_role || (active_ && now >= next_heartbeat_);
  if (!due && batch.live.empty() && batch.ended.empty()) return std::nullopt;
  next_heartbeat_ = now + heartbeat;
  return batch;
}

void Pair::follow(std::vector<Batch> batches, SteadyTime now) {
  bool written = false;
  for (Batch& batch : batches) {
    note_role(batch, now);
    written = written || batch.writer == writer_;
    if (batch.writer == writer_) continue;
    for (const CallId id : batch.ended) ended_elsewhere(id);
    for (LiveCall& call : batch.live) {
      if (active_) {
        foreign_[call.id] = std::move(call.entry);
      } else {
        mirror_.put(std::move(call));
      }
    }
    if (batch.active && batch.complete) mirror_.remove_doubted();
  }
  if (!active_ || needs_holdings_) return;
  if (now < other_active_until_) {
    sure_until_ = now;
    return;
  }
  adopt_foreign();
  if (!written) return;
  if (now >= sure_until_.load()) sure_from_ = now + doubt_lingers;
  sure_until_ = now + heartbeat + word_lasts;
}

void Pair::failed(std::optional<Batch> unsent) {
  if (unsent) own_.put_back(std::move(*unsent));
  next_heartbeat_ = {};  // only a write shows an active host that Redis is back
  needs_holdings_ = true;
}

void Pair::note_role(const Batch& batch, SteadyTime now) {
  if (batch.writer != writer_) other_active_until_ = batch.active ? now + word_lasts : now;
}

void Pair::ended_elsewhere(CallId id) {
  mirror_.remove(id);
  foreign_.erase(id);
  own_.withdraw(id);
  const auto entry = own_.entry_of(id);
  const auto call = entry ? read_call(*entry) : std::nullopt;
  if (call && server_.hand_over(*call)) own_.end(id);
}

void Pair::adopt_foreign() {
  if (foreign_.empty()) return;
  std::vector<LiveCall> unknown;
  for (auto& [id, entry] : std::exchange(foreign_, {})) {
    if (const auto own_entry = own_.entry_of(id)) {
      reconcile({id, std::move(entry)}, *own_entry);
    } else {
      unknown.push_back({id, std::move(entry)});
    }
  }
  own_.drop_ended(unknown);
  for (LiveCall& call : unknown) serve(std::move(call));
}

void Pair::reconcile(const LiveCall& foreign, const std::string& own_entry) {
  const auto own = read_call(own_entry);
  auto other = read_call(foreign.entry);
  auto better = own && other ? better_than(*own, std::move(*other)) : std::nullopt;
  if (!better) {
    own_.send_again(foreign.id);
  } else if (server_.hand_over(*own)) {
    server_.restore(std::move(*better));
  }
}

}  // namespace varco::sbc::cluster
