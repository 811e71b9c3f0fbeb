#include "sbc/runtime/continuity.hpp"

#include <chrono>
#include <utility>

#include "sbc/call/reasons.hpp"
#include "sbc/cluster/addresses.hpp"
#include "sbc/config/config.hpp"
#include "sbc/log/log.hpp"
#include "sbc/log/text.hpp"
#include "sbc/records/record_writer.hpp"

namespace varco::sbc {
namespace {

// A restored call's first session check comes within 4 s.
constexpr std::chrono::seconds probation_time{10};

// Any host that was active within media.orphan_lifetime_s has left a batch in Redis, and answers for the calls.
void settle_outlived(const std::vector<CallSummary>& calls, const cluster::Holdings& holdings, RecordWriter& records) {
  if (calls.empty()) return;
  if (holdings.last.writer != 0) {
    return log::warning("the dropped calls get no record here: the other host has been active",
                        {{"calls", calls.size()}});
  }
  for (const CallSummary& call : calls) records.submit({call, outcome_of(call), {}});
  log::warning("the dropped calls are recorded: Redis has no sign of the other host", {{"calls", calls.size()}});
}

CallSummary ended_unattended(CallSummary call, WallTime last_alive) {
  call.ended = std::max(last_alive, *call.answered);
  call.released_by = ReleasedBy::border;
  call.cause = cause::temporary_failure;
  call.rule = "orphan_lifetime_s";
  call.reason = "the border was down for too long";
  return call;
}

}  // namespace

Continuity::Continuity(const Config& config) : recovered_{saved::recover(config.state_dir)} {}

void Continuity::resume(const Config& config, Signalling& signalling, const SharedServices& services) {
  signalling_ = &signalling;
  std::vector<CallId> ended;
  if (!recovered_.entries.empty() || config.cluster.pair) ended = services.telemetry.calls_recorded_before_start();
  drop_recorded(recovered_, ended);
  saver_.emplace(saved::call_file_in(config.state_dir), std::exchange(recovered_.entries, {}));
  for (saved::EndedCall& call : std::exchange(recovered_.ended, {})) {
    ended.push_back(call.summary.id);
    services.telemetry.records().submit({call.summary, outcome_of(call.summary), std::move(call.media)});
  }

  const bool has_calls = !recovered_.live.empty();
  if (const saved::RestoreAttempt attempt{config.state_dir}; config.cluster.pair) {
    resume_in_pair(config, services, std::move(ended));
  } else if (has_calls) {
    resume_alone(config);
  }
  probation_.emplace(config.state_dir);
  probation_ends_ = std::chrono::steady_clock::now() + probation_time;
  if (!has_calls) probation_.reset();
  if (!config.cluster.enabled()) return;
  limits_.emplace(config.cluster, services.admission.ledger(), [this] { return !standby(); });
}

bool Continuity::outlived(const Config& config) const {
  return std::chrono::system_clock::now() - recovered_.last_alive > config.media.relay.orphan_lifetime;
}

void Continuity::resume_alone(const Config& config) {
  const auto began = std::chrono::steady_clock::now();
  std::vector<SavedCall> calls = std::exchange(recovered_.live, {});
  if (outlived(config)) {
    for (SavedCall& call : calls) {
      const WallTime end = std::max(recovered_.last_alive, *call.call.summary.answered);
      at_shard_of(call, [&](Shard& shard, Instant now) { shard.release_saved(std::move(call), {now.steady, end}); });
    }
    return log::warning("saved calls released: no border ran for longer than media.orphan_lifetime_s",
                        {{"calls", calls.size()}, {"since", iso_time(recovered_.last_alive)}});
  }
  for (SavedCall& call : calls) restore(std::move(call));
  const auto took = std::chrono::ceil<std::chrono::milliseconds>(std::chrono::steady_clock::now() - began);
  log::info("saved calls restored",
            {{"calls", restored_.load()}, {"released", calls.size() - restored_}, {"ms", took.count()}});
}

// The other host may have served these calls meanwhile, so none is released here, or recorded before Redis is asked.
void Continuity::resume_in_pair(const Config& config, const SharedServices& services, std::vector<CallId> ended) {
  std::vector<CallId> found;
  std::vector<cluster::LiveCall> live;
  std::vector<CallSummary> dropped;
  const bool too_old = outlived(config);
  for (const SavedCall& call : std::exchange(recovered_.live, {})) {
    found.push_back(call.call.summary.id);
    if (too_old) {
      dropped.push_back(ended_unattended(call.call.summary, recovered_.last_alive));
    } else {
      live.push_back({found.back(), saved::live_entry(call.call, call.caller, call.callee)});
    }
  }
  if (!dropped.empty()) {
    log::warning("saved calls dropped: no border ran here for longer than media.orphan_lifetime_s",
                 {{"calls", dropped.size()}, {"since", iso_time(recovered_.last_alive)}});
  }
  auto settle = [calls = std::move(dropped), &records = services.telemetry.records()](const auto& holdings) {
    settle_outlived(calls, holdings, records);
  };
  pair_.emplace(cluster::Replication::Setup{config.cluster, cluster::shared_addresses(config),
                                            config.media.relay.orphan_lifetime, std::move(ended), std::move(settle)},
                static_cast<cluster::CallServer&>(*this), services.relay);
  pair_->resume(std::move(live));
  std::erase_if(found, [this](CallId id) { return pair_->own().entry_of(id).has_value(); });
  saver_->remove(found);
  pair_->start();
}

void Continuity::tend() {
  if (std::chrono::steady_clock::now() >= probation_ends_) probation_.reset();
}

void Continuity::stop() {
  if (limits_) limits_->stop();
  if (pair_) pair_->stop();
}

void Continuity::at_shard_of(const SavedCall& call, const std::function<void(Shard&, Instant)>& visit) {
  signalling_->at_shard_of(call.caller.dialog.call_id, visit);
}

void Continuity::restore(SavedCall call) {
  at_shard_of(call, [&](Shard& shard, Instant now) { restored_ += shard.restore(std::move(call), now) ? 1 : 0; });
}

bool Continuity::hand_over(const SavedCall& call) {
  bool held = false;
  at_shard_of(call, [&](Shard& shard, Instant) { held = shard.hand_over(call.call.summary); });
  if (held) saver_->remove({&call.call.summary.id, 1});
  return held;
}

void Continuity::stand_by() {
  signalling_->for_each_shard([this](Shard& shard, Instant now) { saver_->remove(shard.stand_by(now)); });
}

void Continuity::take_charge() {
  signalling_->for_each_shard([](Shard& shard, Instant now) { shard.take_charge(now); });
}

void Continuity::save(const CallState& call, const LegState& caller, const LegState& callee) {
  std::string entry = saved::live_entry(call, caller, callee);
  if (pair_) pair_->own().save(call.summary.id, entry);
  saver_->save(call.summary.id, std::move(entry));
}

void Continuity::ended(const CallSummary& call, const MediaReport& media) {
  if (pair_) pair_->own().end(call.id);
  saver_->end(call.id, saved::ended_entry(call, media));
}

void Continuity::recorded(std::span<const CallId> calls) { saver_->remove(calls); }

void Continuity::add_readings(std::vector<Reading>& readings) const {
  const auto add = [&](const char* name, const char* help, auto value) {
    readings.push_back({name, help, static_cast<double>(value)});
  };
  const saved::Saver::Status file = saver_->status();
  add("varco_saved_calls", "Calls in the state file, with those that wait for their record.", file.calls);
  add("varco_saved_calls_writable", "0 while calls cannot be saved.", file.writable);
  add("varco_saved_calls_changes_dropped_total", "Changes to calls that found the queue for the disk full.",
      file.changes_dropped);
  add("varco_saved_calls_restored", "Calls that this process took over from another.", restored_.load());
  add("varco_saved_calls_damaged", "1 if this process set a damaged state file aside.", recovered_.damaged);
  if (!limits_) return;
  add("varco_cluster_redis_up", "0 while Redis cannot be used.", limits_->redis_up() && (!pair_ || pair_->redis_up()));
  const cluster::OtherNodes others = limits_->others();
  add("varco_cluster_nodes", "Nodes whose calls count against the limits, with this one.", others.size() + 1);
  for (const auto& [peer, used] : others.usage()) {
    add("varco_cluster_calls_elsewhere", "A peer's calls at the other nodes.", (used.incoming + used.outgoing).calls);
    readings.back().labels = {{"peer", peer}};
  }
  if (!pair_) return;
  add("varco_cluster_active", "1 on the host of a pair that has the addresses.", pair_->active());
  add("varco_cluster_in_doubt", "1 while the active host cannot rule out that the other is active too.",
      pair_->active() && pair_->in_doubt());
  add("varco_cluster_standby_calls", "Calls that this standby is ready to take over.", pair_->mirrored());
  add("varco_cluster_unsent_changes", "Changes to calls that Redis does not have yet.", pair_->unsent());
}

}  // namespace varco::sbc
