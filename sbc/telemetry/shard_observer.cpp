#include "sbc/telemetry/shard_observer.hpp"

#include "sbc/conformance/ledger.hpp"
#include "sbc/records/record_writer.hpp"

namespace varco::sbc {

ShardObserver::ShardObserver(Telemetry& telemetry)
    : metrics_(telemetry.metrics()),
      traces_(telemetry.tracer()),
      records_(telemetry.records()),
      conformance_(telemetry.conformance()) {}

void ShardObserver::call_started(const CallSummary& call) {
  metrics_.call_became_active(call);
  traces_.call_changed(call);
  CallLog::started(call);
}

void ShardObserver::call_restored(const CallSummary& call) { metrics_.call_became_active(call); }

void ShardObserver::call_answered(const CallSummary& call) {
  metrics_.call_answered(call);
  traces_.call_changed(call);
  CallLog::answered(call);
}

void ShardObserver::call_ended(const CallSummary& call, const MediaReport& media) {
  records_.submit({call, outcome_of(call), media});
  metrics_.call_ended(call, media);
  conformance_.note_end(call, call.ended.value_or(call.started));
  traces_.call_changed(call);
  CallLog::ended(call, media);
}

void ShardObserver::call_handed_over(const CallSummary& call) { metrics_.call_became_inactive(call); }

void ShardObserver::call_refused(const CallSummary& call, const policies::Refusal& refusal) {
  if (refusal.status == 487) {  // the caller gave up while the call was being screened
    metrics_.count_attempt(call, Outcome::cancelled);
    traces_.call_changed(call);
    return records_.submit({call, Outcome::cancelled, {}});
  }
  Record record{call, Outcome::refused, {}};
  CallSummary& refused = record.call;
  refused.ended = call.ended.value_or(call.started);
  if (call.status == 0) refused.status = refusal.status;  // the peer may have been told another, as agreed with it
  refused.cause = refusal.cause;
  refused.released_by = ReleasedBy::border;
  refused.rule = refusal.rule.text;
  refused.reason = refusal.reason;

  metrics_.call_refused(refused, refusal);
  conformance_.note(refused, refusal, std::chrono::system_clock::now());
  traces_.call_changed(refused);
  CallLog::refused(refused);
  records_.submit(std::move(record));
}

void ShardObserver::failed_over(const CallSummary& call, std::string_view why) {
  metrics_.failed_over(call);
  CallLog::failed_over(call, why);
}

void ShardObserver::rule_broken(std::string_view peer, const policies::Finding& finding, const CallSummary* call) {
  metrics_.rule_broken(peer, finding.rule);
  conformance_.note(peer, finding, call, std::chrono::system_clock::now());
  CallLog::rule_broken(peer, finding, call);
}

void ShardObserver::message(Direction direction, const sip::Path& path, std::string_view peer, std::string_view bytes,
                            const CallSummary* call) {
  metrics_.message(direction, peer, call);
  traces_.message(direction, path, peer, bytes, call);
}

void ShardObserver::message_from_stranger(const sip::Path& path) {
  metrics_.message_from_stranger();
  log_.message_from_stranger(path);
}

void ShardObserver::probed(std::string_view peer, const sip::Endpoint& address,
                           std::optional<std::chrono::microseconds> round_trip) {
  metrics_.probed(peer, round_trip);
  log_.probed(peer, address, round_trip.has_value());
}

}  // namespace varco::sbc
