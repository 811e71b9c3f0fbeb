#include <algorithm>

#include "sbc/api/endpoints.hpp"
#include "sbc/conformance/notice.hpp"
#include "sbc/log/log.hpp"
#include "sbc/log/text.hpp"
#include "sbc/metrics/metrics.hpp"

namespace varco::sbc::api {
namespace {

Json json_of_figures(const Figures& figures) {
  return {{"time", iso_time(figures.time)},
          {"calls_active", std::llround(figures.active)},
          {"attempts_per_s", json_of(figures.attempts_per_second)},
          {"answers_per_s", json_of(figures.answers_per_second)},
          {"answer_ratio", json_of(figures.answer_ratio)},
          {"network_effectiveness_ratio", json_of(figures.network_effectiveness_ratio)},
          {"post_dial_delay_s", json_of(figures.post_dial_delay_s)},
          {"mos", json_of(figures.mos)},
          {"loss_ratio", json_of(figures.loss_ratio)},
          {"jitter_s", json_of(figures.jitter_s)}};
}

Json json_of_peer(const PeerStatus& peer, const Sample& now, Telemetry& telemetry) {
  Json addresses = Json::array();
  for (const AddressStatus& address : peer.addresses) {
    addresses.push_back({{"address", sip::to_string(address.address)}, {"up", address.in_service}});
  }
  Json limits = Json::array();
  for (const LimitStatus& limit : peer.limits) {
    limits.push_back({{"kind", limit.kind},
                      {"direction", limit.direction},
                      {"limit", limit.limit},
                      {"in_use", json_of(limit.in_use)}});
  }
  const PeerSeries& series = telemetry.metrics().peer(peer.name);
  const double round_trip = series.last_round_trip_s;
  return {{"name", peer.name},
          {"operator", peer.operator_name},
          {"core", peer.is_core},
          {"profile", peer.profile},
          {"transport", sip::to_string(peer.transport)},
          {"up", is_up(peer)},
          {"addresses", std::move(addresses)},
          {"round_trip_s", round_trip > 0 && is_up(peer) ? json_of(round_trip) : Json()},
          {"calls_in", std::llround(series.in.active.Value())},
          {"calls_out", std::llround(series.out.active.Value())},
          {"limits", std::move(limits)},
          {"recent", json_of_figures(telemetry.metrics().history().recent(now, {peer.name}))},
          {"rules_broken", telemetry.conformance().of(peer.name).by_rule.size()}};
}

Json json_of_breach(const std::string& rule, const Breach& breach) {
  const BreachExample& example = breach.example;
  return {{"rule", rule},
          {"refused", breach.refused},
          {"tolerated", breach.tolerated},
          {"first", iso_time(breach.first)},
          {"last", iso_time(breach.last)},
          {"example",
           {{"time", iso_time(example.time)},
            {"detail", example.detail},
            {"call_id", example.sip_call_id},
            {"calling", example.calling},
            {"called", example.called},
            {"status", example.status},
            {"cause", example.cause}}}};
}

}  // namespace

bool is_up(const PeerStatus& peer) { return std::ranges::any_of(peer.addresses, &AddressStatus::in_service); }

http::Response get_peers(const Exchange& exchange) {
  const Sample now = exchange.telemetry.metrics().sample(exchange.now);
  Json peers = Json::array();
  for (const PeerStatus& peer : exchange.control.peers()) peers.push_back(json_of_peer(peer, now, exchange.telemetry));
  return json_response({{"peers", std::move(peers)}});
}

http::Response get_history(const Exchange& exchange) {
  const auto pattern = exchange.pattern(exchange.query("peer"), "");
  if (!pattern) return pattern.error();
  Metrics& metrics = exchange.telemetry.metrics();
  Json points = Json::array();
  for (const Figures& point : metrics.history().series({pattern->peer})) points.push_back(json_of_figures(point));
  const Figures recent = metrics.history().recent(metrics.sample(exchange.now), {pattern->peer});
  return json_response({{"recent", json_of_figures(recent)}, {"points", std::move(points)}});
}

http::Response get_conformance(const Exchange& exchange) {
  const auto peer = exchange.peer_named(exchange.argument);
  if (!peer) return peer.error();
  const PeerConformance account = exchange.telemetry.conformance().of(peer->name);
  Json rules = Json::array();
  for (const auto& [rule, breach] : most_frequent_first(account)) rules.push_back(json_of_breach(rule, breach));
  return json_response({{"peer", peer->name},
                        {"operator", peer->operator_name},
                        {"since", iso_time(account.since)},
                        {"rules", std::move(rules)}});
}

http::Response get_conformance_notice(const Exchange& exchange) {
  const auto peer = exchange.peer_named(exchange.argument);
  if (!peer) return peer.error();
  const PeerConformance account = exchange.telemetry.conformance().of(peer->name);
  return {200, "text/plain; charset=utf-8",
          conformance_notice(exchange.control.status(), *peer, account, exchange.now)};
}

http::Response delete_conformance(const Exchange& exchange) {
  const auto peer = exchange.peer_named(exchange.argument);
  if (!peer) return peer.error();
  exchange.telemetry.conformance().reset(peer->name, exchange.now);
  log::info("conformance report reset", {{"peer", peer->name}});
  return get_conformance(exchange);
}

}  // namespace varco::sbc::api
