#include "sbc/metrics/metrics.hpp"

#include <prometheus/text_serializer.h>

#include <algorithm>

namespace varco::sbc {
namespace {

using prometheus::Counter;
using prometheus::Gauge;
using prometheus::Histogram;
using Bounds = Histogram::BucketBoundaries;

// In the order of Sparse.
constexpr std::array<std::pair<const char*, const char*>, 6> sparse_families{{
    {"varco_calls_total", "Call attempts, each counted once, when its outcome is known."},
    {"varco_rejections_total", "Call attempts that this border refused, by calling peer and rule."},
    {"varco_peer_releases_total", "Admitted calls that ended, by Q.850 cause."},
    {"varco_border_releases_total", "Admitted calls that this border ended, by calling peer and rule."},
    {"varco_findings_total", "Rules that a peer broke without losing the call."},
    {"varco_media_calls_total", "Ended calls that were transcoded, or used T.38 or the fax gateway."},
}};

Mean mean_of(const Histogram& histogram) {
  const auto collected = histogram.Collect().histogram;
  return {collected.sample_sum, static_cast<double>(collected.sample_count)};
}

Tally tally_of(const DirectionSeries& series) {
  Tally tally{.active = series.active.Value()};
  for (std::size_t i = 0; i < series.outcomes.size(); ++i) {
    const double count = series.outcomes.at(i)->Value();
    const auto outcome = static_cast<Outcome>(i);
    tally.attempts += count;
    if (outcome == Outcome::answered) tally.answered += count;
    if (is_effective(outcome)) tally.effective += count;
  }
  return tally;
}

void add_reading(std::vector<prometheus::MetricFamily>& families, const Reading& reading) {
  auto family = std::ranges::find(families, reading.name, &prometheus::MetricFamily::name);
  if (family == families.end()) {
    const auto type = reading.name.ends_with("_total") ? Counter::metric_type : Gauge::metric_type;
    family = families.insert(family, {reading.name, reading.help, type, {}});
  }
  prometheus::ClientMetric& metric = family->metric.emplace_back();
  for (const auto& [name, value] : reading.labels) metric.label.push_back({name, value});
  metric.counter.value = reading.value;
  metric.gauge.value = reading.value;
}

}  // namespace

// The registry gives back the same family for the same name.
template <typename Kind>
prometheus::Family<Kind>& Metrics::family(const char* name, const char* help) {
  return prometheus::detail::Builder<Kind>().Name(name).Help(help).Register(registry_);
}

Metrics::Metrics()
    : active_calls_(family<Gauge>("varco_calls_active", "Calls that are being set up or are connected.").Add({})),
      stranger_messages_(
          family<Counter>("varco_sip_stranger_messages_total", "SIP messages ignored because no peer sent them.")
              .Add({})) {
  for (const auto& [name, help] : sparse_families) sparse_.push_back(&family<Counter>(name, help));
  // An alert can see the first emergency call that fails only if the series was there before it.
  for (const std::string_view outcome : outcome_names) {
    counter(Sparse::calls, {{"service", "emergency"}, {"outcome", std::string(outcome)}});
    counter(Sparse::calls, {{"service", "ecall"}, {"outcome", std::string(outcome)}});
  }
  for (const char* kind : {"transcoded", "fax", "fax_gateway"}) counter(Sparse::media_calls, {{"kind", kind}});
}

Counter& Metrics::counter(Sparse family, const prometheus::Labels& labels) {
  return sparse_.at(static_cast<std::size_t>(family))->Add(labels);
}

DirectionSeries Metrics::make_direction(const std::string& peer, const char* direction) {
  prometheus::Labels labels{{"peer", peer}, {"direction", direction}};
  DirectionSeries series{
      family<Gauge>("varco_peer_calls_active", "Active calls from (in) or to (out) a peer.").Add(labels),
      family<Counter>("varco_peer_talk_seconds_total", "Time from answer to release of ended calls.").Add(labels),
      family<Counter>("varco_sip_messages_total", "SIP messages from (in) or to (out) a peer.").Add(labels),
      {}};
  auto& calls = family<Counter>("varco_peer_calls_total", "Call attempts from (in) or to (out) a peer, by outcome.");
  for (std::size_t i = 0; i < outcome_names.size(); ++i) {
    labels["outcome"] = outcome_names.at(i);
    series.outcomes.at(i) = &calls.Add(labels);
  }
  return series;
}

std::unique_ptr<PeerSeries> Metrics::make_peer(const std::string& name) {
  const prometheus::Labels labels{{"peer", name}};
  const auto count = [&](const char* metric, const char* help) -> Counter& {
    return family<Counter>(metric, help).Add(labels);
  };
  const auto histogram = [&](const char* metric, const char* help, const Bounds& bounds) -> Histogram& {
    return family<Histogram>(metric, help).Add(labels, bounds);
  };
  // These stay at zero, so that a sum by peer exists before the first event.
  counter(Sparse::rejections, labels);
  counter(Sparse::findings, labels);
  counter(Sparse::border_releases, labels);
  return std::unique_ptr<PeerSeries>(new PeerSeries{
      name, make_direction(name, "in"), make_direction(name, "out"),
      count("varco_peer_failovers_total", "Calls that went on to another target after this peer gave no service."),
      count("varco_peer_probe_failures_total", "OPTIONS keepalives that got no response."),
      histogram("varco_peer_round_trip_seconds", "Round-trip time of OPTIONS keepalives.",
                {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2}),
      histogram("varco_peer_post_dial_delay_seconds", "From the INVITE to the first 18x or the answer, by called peer.",
                {0.05, 0.1, 0.25, 0.5, 1, 2, 3, 5, 8, 15}),
      histogram("varco_peer_mos", "E-model MOS of the speech that a peer sent, one value a call.",
                {2, 2.6, 3.1, 3.6, 3.8, 4, 4.1, 4.2, 4.3, 4.4, 4.5}),
      histogram("varco_peer_packet_loss_ratio", "Share of a peer's media packets that were lost, one value a call.",
                {0, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25}),
      histogram("varco_peer_jitter_seconds", "Jitter of the media that a peer sent, one value a call.",
                {0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1}),
      count("varco_peer_one_way_audio_total", "Ended calls of this peer in which audio went only one way.")});
}

PeerSeries& Metrics::peer(std::string_view name) {
  const std::lock_guard lock(mutex_);
  auto known = peers_.find(name);
  if (known == peers_.end()) known = peers_.emplace(name, make_peer(std::string(name))).first;
  return *known->second;
}

Sample Metrics::sample(WallTime now) const {
  const std::lock_guard lock(mutex_);
  Sample sample{now, {}};
  sample.peers.reserve(peers_.size());
  for (const auto& [name, series] : peers_) {
    sample.peers.push_back({name, tally_of(series->in), tally_of(series->out), mean_of(series->post_dial_delay),
                            mean_of(series->mos), mean_of(series->loss), mean_of(series->jitter)});
  }
  return sample;
}

std::string Metrics::render(const std::vector<Reading>& readings) const {
  auto families = registry_.Collect();
  for (const Reading& reading : readings) add_reading(families, reading);
  std::ranges::sort(families, {}, &prometheus::MetricFamily::name);
  return prometheus::TextSerializer().Serialize(families);
}

}  // namespace varco::sbc
