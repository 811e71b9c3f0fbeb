#include "sbc/metrics/metrics_tap.hpp"

#include <algorithm>

#include "sbc/media/media_report.hpp"

namespace varco::sbc {
namespace {

double seconds_between(WallTime from, WallTime to) {
  return std::max(0.0, std::chrono::duration<double>(to - from).count());
}

void observe_stream(PeerSeries& sender, const StreamReport& stream) {
  if (stream.packets == 0) return;
  if (stream.mos) sender.mos.Observe(*stream.mos);
  sender.loss.Observe(stream.loss_percent / 100);
  sender.jitter.Observe(stream.jitter_ms / 1000);
}

}  // namespace

PeerSeries& MetricsTap::peer(std::string_view name) {
  if (const auto known = peers_.find(name); known != peers_.end()) return *known->second;
  PeerSeries& series = metrics_.peer(name);
  peers_.emplace(series.name, &series);
  return series;
}

void MetricsTap::count(Sparse family, Labels labels) {
  key_.assign(1, static_cast<char>(family));
  for (const auto& label : labels) key_.append(label.second).push_back('\n');
  prometheus::Counter*& counter = counters_[key_];
  if (counter == nullptr) {
    prometheus::Labels named;
    for (const auto& [name, value] : labels) named.emplace(name, value);
    counter = &metrics_.counter(family, named);
  }
  counter->Increment();
}

void MetricsTap::call_became_active(const CallSummary& call) {
  metrics_.active_calls().Increment();
  peer(call.in.peer).in.active.Increment();
  peer(call.out.peer).out.active.Increment();
}

void MetricsTap::call_became_inactive(const CallSummary& call) {
  follow_failover(call);
  moved_.erase(call.id);
  metrics_.active_calls().Decrement();
  peer(call.in.peer).in.active.Decrement();
  peer(call.out.peer).out.active.Decrement();
}

void MetricsTap::failed_over(const CallSummary& call) {
  follow_failover(call);
  PeerSeries& failed = peer(call.out.peer);
  failed.failovers.Increment();
  failed.out.count(Outcome::failed);
  moved_[call.id] = &failed;
}

// No event names the next target, so the call moves to it with whatever it tells next.
void MetricsTap::follow_failover(const CallSummary& call) {
  const auto moved = moved_.find(call.id);
  if (moved == moved_.end() || moved->second->name == call.out.peer) return;
  moved->second->out.active.Decrement();
  moved->second = &peer(call.out.peer);
  moved->second->out.active.Increment();
}

void MetricsTap::count_attempt(const CallSummary& call, Outcome outcome) {
  const std::string_view service = call.service.empty() ? std::string_view("unknown") : call.service;
  count(Sparse::calls, {{"service", service}, {"outcome", to_string(outcome)}});
  peer(call.in.peer).in.count(outcome);
}

void MetricsTap::count_outcome(const CallSummary& call) {
  const Outcome outcome = outcome_of(call);
  count_attempt(call, outcome);
  PeerSeries& called = peer(call.out.peer);
  called.out.count(outcome);
  if (const auto heard = call.alerted ? call.alerted : call.answered) {
    called.post_dial_delay.Observe(seconds_between(call.started, *heard));
  }
}

void MetricsTap::call_answered(const CallSummary& call) {
  follow_failover(call);
  count_outcome(call);
}

void MetricsTap::call_ended(const CallSummary& call, const MediaReport& media) {
  call_became_inactive(call);
  if (!call.answered) {
    count_outcome(call);
  } else if (call.ended) {
    const double talk = seconds_between(*call.answered, *call.ended);
    peer(call.in.peer).in.talk_seconds.Increment(talk);
    peer(call.out.peer).out.talk_seconds.Increment(talk);
  }
  const std::string cause = std::to_string(call.cause.value);
  count(Sparse::releases, {{"peer", call.in.peer}, {"direction", "in"}, {"cause", cause}});
  count(Sparse::releases, {{"peer", call.out.peer}, {"direction", "out"}, {"cause", cause}});
  if (call.released_by == ReleasedBy::border) {
    count(Sparse::border_releases, {{"peer", call.in.peer}, {"rule", call.rule}, {"cause", cause}});
  }
  count_media(call, media);
}

void MetricsTap::count_media(const CallSummary& call, const MediaReport& media) {
  PeerSeries& caller = peer(call.in.peer);
  PeerSeries& callee = peer(call.out.peer);
  observe_stream(caller, media.caller.received);
  observe_stream(callee, media.callee.received);
  if (media.one_way_audio) caller.one_way_calls.Increment();
  if (media.one_way_audio && &callee != &caller) callee.one_way_calls.Increment();
  if (media.transcoded) count(Sparse::media_calls, {{"kind", "transcoded"}});
  if (media.fax) count(Sparse::media_calls, {{"kind", "fax"}});
  if (media.fax_gateway) count(Sparse::media_calls, {{"kind", "fax_gateway"}});
}

void MetricsTap::call_refused(const CallSummary& call, const policies::Refusal& refusal) {
  count_attempt(call, Outcome::refused);
  count(Sparse::rejections, {{"peer", call.in.peer},
                             {"rule", refusal.rule.text},
                             {"status", std::to_string(call.status)},
                             {"cause", std::to_string(refusal.cause.value)}});
}

void MetricsTap::rule_broken(std::string_view peer_name, policies::Rule rule) {
  count(Sparse::findings, {{"peer", peer_name}, {"rule", rule.text}});
}

void MetricsTap::message(Observer::Direction direction, std::string_view peer_name, const CallSummary* call) {
  PeerSeries& series = peer(peer_name);
  (direction == Observer::Direction::received ? series.in : series.out).messages.Increment();
  if (call != nullptr) follow_failover(*call);
}

void MetricsTap::probed(std::string_view peer_name, std::optional<std::chrono::microseconds> round_trip) {
  PeerSeries& series = peer(peer_name);
  if (!round_trip) return series.failed_probes.Increment();
  const double seconds = std::chrono::duration<double>(*round_trip).count();
  series.last_round_trip_s = seconds;
  series.round_trip.Observe(seconds);
}

}  // namespace varco::sbc
