#include "sbc/metrics/history.hpp"

#include <algorithm>

namespace varco::sbc {
namespace {

// The selected counters of one sample, added up.
struct Totals {
  WallTime time;
  Tally calls;
  Mean post_dial_delay_s;
  Mean mos;
  Mean loss_ratio;
  Mean jitter_s;
};

void operator+=(Mean& total, const Mean& more) { total = {total.sum + more.sum, total.count + more.count}; }

void operator+=(Tally& total, const Tally& more) {
  total = {total.attempts + more.attempts, total.answered + more.answered, total.effective + more.effective,
           total.active + more.active};
}

Totals totals_of(const Sample& sample, const Selection& selection) {
  using Direction = Selection::Direction;
  const Direction direction = selection.peer.empty() ? Direction::in : selection.direction;
  Totals totals{sample.time};
  for (const PeerSample& peer : sample.peers) {
    if (!selection.peer.empty() && peer.peer != selection.peer) continue;
    if (direction != Direction::out) totals.calls += peer.in;
    if (direction != Direction::in) totals.calls += peer.out;
    totals.post_dial_delay_s += peer.post_dial_delay_s;
    totals.mos += peer.mos;
    totals.loss_ratio += peer.loss_ratio;
    totals.jitter_s += peer.jitter_s;
  }
  return totals;
}

std::optional<double> quotient(double dividend, double divisor) {
  return divisor > 0 ? std::optional(dividend / divisor) : std::nullopt;
}

Figures between(const Totals& from, const Totals& to) {
  const auto mean = [&](Mean Totals::*of) {
    return quotient((to.*of).sum - (from.*of).sum, (to.*of).count - (from.*of).count);
  };
  const double seconds = std::chrono::duration<double>(to.time - from.time).count();
  const double attempts = to.calls.attempts - from.calls.attempts;
  const double answers = to.calls.answered - from.calls.answered;
  return {.time = to.time,
          .active = to.calls.active,
          .attempts = attempts,
          .attempts_per_second = quotient(attempts, seconds).value_or(0),
          .answers_per_second = quotient(answers, seconds).value_or(0),
          .answer_ratio = quotient(answers, attempts),
          .network_effectiveness_ratio = quotient(to.calls.effective - from.calls.effective, attempts),
          .post_dial_delay_s = mean(&Totals::post_dial_delay_s),
          .mos = mean(&Totals::mos),
          .loss_ratio = mean(&Totals::loss_ratio),
          .jitter_s = mean(&Totals::jitter_s)};
}

// The index of the sample that is `age` older than the one at `index`, or of the oldest.
std::size_t older_by(std::size_t index, std::chrono::seconds age) {
  return index - std::min(index, static_cast<std::size_t>(age / History::step));
}

}  // namespace

void History::add(Sample sample) {
  const std::lock_guard lock(mutex_);
  samples_.push_back(std::move(sample));
  if (std::ssize(samples_) > span / step) samples_.pop_front();
}

Figures History::recent(const Sample& now, const Selection& selection) const {
  const std::lock_guard lock(mutex_);
  const Sample& from = samples_.empty() ? now : samples_[older_by(samples_.size(), recent_span)];
  return between(totals_of(from, selection), totals_of(now, selection));
}

std::vector<Figures> History::series(const Selection& selection) const {
  std::vector<Totals> totals;
  {
    const std::lock_guard lock(mutex_);
    for (const Sample& sample : samples_) totals.push_back(totals_of(sample, selection));
  }
  std::vector<Figures> points;
  for (std::size_t i = 0; i < totals.size(); ++i) {
    const Figures rates = between(totals[older_by(i, std::chrono::seconds(10))], totals[i]);
    Figures& point = points.emplace_back(between(totals[older_by(i, std::chrono::minutes(1))], totals[i]));
    point.attempts_per_second = rates.attempts_per_second;
    point.answers_per_second = rates.answers_per_second;
  }
  return points;
}

}  // namespace varco::sbc
