#pragma once

#include <prometheus/counter.h>
#include <prometheus/family.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <array>
#include <atomic>
#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "sbc/api/control.hpp"
#include "sbc/metrics/history.hpp"
#include "sbc/records/outcome.hpp"

namespace varco::sbc {

// The calls that come in from a peer, or those that go out to it.
struct DirectionSeries {
  prometheus::Gauge& active;
  prometheus::Counter& talk_seconds;
  prometheus::Counter& messages;
  std::array<prometheus::Counter*, outcome_names.size()> outcomes;

  void count(Outcome outcome) { outcomes.at(static_cast<std::size_t>(outcome))->Increment(); }
};

// The series that every peer has from the start.
struct PeerSeries {
  std::string name;
  DirectionSeries in;
  DirectionSeries out;
  prometheus::Counter& failovers;
  prometheus::Counter& failed_probes;
  prometheus::Histogram& round_trip;
  prometheus::Histogram& post_dial_delay;
  prometheus::Histogram& mos;
  prometheus::Histogram& loss;
  prometheus::Histogram& jitter;
  prometheus::Counter& one_way_calls;
  std::atomic<double> last_round_trip_s = 0;  // 0 before the first answered probe
};

// The counters whose series appear with their first event.
enum class Sparse : std::uint8_t { calls, rejections, releases, border_releases, findings, media_calls };

// Every metric that is counted as things happen. Thread-safe; finding a series takes a lock, so keep the result.
class Metrics {
 public:
  Metrics();

  PeerSeries& peer(std::string_view name);
  prometheus::Counter& counter(Sparse family, const prometheus::Labels& labels);
  prometheus::Gauge& active_calls() { return active_calls_; }
  prometheus::Counter& stranger_messages() { return stranger_messages_; }

  Sample sample(WallTime now) const;
  History& history() { return history_; }

  // Prometheus's text format, with `readings` among the rest.
  std::string render(const std::vector<Reading>& readings) const;

 private:
  template <typename Kind>
  prometheus::Family<Kind>& family(const char* name, const char* help);
  DirectionSeries make_direction(const std::string& peer, const char* direction);
  std::unique_ptr<PeerSeries> make_peer(const std::string& name);

  prometheus::Registry registry_;
  prometheus::Gauge& active_calls_;
  prometheus::Counter& stranger_messages_;
  std::vector<prometheus::Family<prometheus::Counter>*> sparse_;
  mutable std::mutex mutex_;
  std::map<std::string, std::unique_ptr<PeerSeries>, std::less<>> peers_;
  History history_;
};

}  // namespace varco::sbc
