#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>

namespace varco::media {

// The share of its time that a thread works. It goes by the clock, not by CPU time: audio suffers just as much while
// the thread waits for a core.
class Duty {
 public:
  using Time = std::chrono::steady_clock::time_point;
  static constexpr std::chrono::milliseconds window{500};

  explicit Duty(Time now) : window_start_(now), last_(now) {}

  // After each round of work, and at least once a window. `load` is what the thread has been given, in any unit.
  void note(Time began, Time ended, std::size_t load) {
    worked_ += ended - began;
    load_over_time_ += static_cast<double>(load) * Seconds(ended - last_);
    last_ = ended;
    const Seconds elapsed = ended - window_start_;
    if (elapsed < window) return;
    share_ = worked_ / elapsed;
    mean_load_ = load_over_time_ / elapsed;
    window_start_ = ended;
    worked_ = load_over_time_ = Seconds::zero();
  }

  // In the last whole window, from 0 to 1.
  [[nodiscard]] double share() const { return share_; }

  // Counts the calls that have come or gone since. A small share is mostly the cost of waking, which does not scale.
  [[nodiscard]] double share_with(std::size_t load) const {
    constexpr double scales_from = 0.25;
    return share_ < scales_from ? share_ : share_ * static_cast<double>(load) / std::max(mean_load_, 1.0);
  }

 private:
  using Seconds = std::chrono::duration<double>;

  Time window_start_;
  Time last_;
  Seconds worked_{};
  Seconds load_over_time_{};
  double share_ = 0;
  double mean_load_ = 0;
};

}  // namespace varco::media
