#pragma once

#include <chrono>
#include <deque>
#include <mutex>
#include <optional>
#include <string_view>
#include <vector>

#include "sbc/call/call_summary.hpp"

namespace varco::sbc {

struct Tally {
  double attempts = 0;
  double answered = 0;
  double effective = 0;
  double active = 0;
};

struct Mean {
  double sum = 0;
  double count = 0;
};

// A peer's counters at one moment.
struct PeerSample {
  std::string_view peer;  // outlives the history
  Tally in;
  Tally out;
  Mean post_dial_delay_s;
  Mean mos;
  Mean loss_ratio;
  Mean jitter_s;
};

struct Sample {
  WallTime time;
  std::vector<PeerSample> peers;  // by name
};

// Which calls to look at. Without a peer it is all of them, each once.
struct Selection {
  enum class Direction : std::uint8_t { both, in, out };
  std::string_view peer;
  Direction direction = Direction::both;
};

// What happened between two samples. A figure is missing if no call contributed to it.
struct Figures {
  WallTime time;
  double active = 0;
  double attempts = 0;
  double attempts_per_second = 0;
  double answers_per_second = 0;
  std::optional<double> answer_ratio;
  std::optional<double> network_effectiveness_ratio;
  std::optional<double> post_dial_delay_s;
  std::optional<double> mos;
  std::optional<double> loss_ratio;
  std::optional<double> jitter_s;
};

// The last quarter of an hour, so that charts and ratios need no Prometheus. Thread-safe.
class History {
 public:
  static constexpr std::chrono::seconds step{2};
  static constexpr std::chrono::minutes span{15};
  static constexpr std::chrono::minutes recent_span{5};

  void add(Sample sample);

  // Over the `recent_span` up to `now`.
  Figures recent(const Sample& now, const Selection& selection) const;
  // A point for each sample: its rates are over the 10 s before it, and the rest over a minute.
  std::vector<Figures> series(const Selection& selection) const;

 private:
  mutable std::mutex mutex_;
  std::deque<Sample> samples_;
};

}  // namespace varco::sbc
