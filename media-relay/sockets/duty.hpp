#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>

namespace varco::media {

// The share of its time that a thread works, by the clock: a round that loses its core is as late as a slow one.
class Duty {
 public:
  using Time = std::chrono::steady_clock::time_point;
  static constexpr std::chrono::milliseconds window{500};
  // A smaller share is mostly the cost of waking, and says little of what further calls would cost.
  static constexpr double telling_share = 0.25;

  explicit Duty(Time now) : last_(now) {}

  // After each round of work, and at least once a window. `load` is what the thread has been given, in any unit.
  void note(Time began, Time ended, std::size_t load) {
    // One very long round is a pause of the machine. In an overload they follow each other, and still fill the window.
    const Span work = std::min<Span>(ended - began, window / 10);
    const Span passed = began - last_ + work;
    last_ = ended;
    worked_ += work;
    elapsed_ += passed;
    load_over_time_ += static_cast<double>(load) * Seconds(passed);
    if (elapsed_ < window) return;
    share_ = Seconds(worked_) / elapsed_;
    mean_load_ = load_over_time_ / elapsed_;
    worked_ = elapsed_ = Span::zero();
    load_over_time_ = Seconds::zero();
  }

  // In the last whole window, from 0 to 1.
  [[nodiscard]] double share() const { return share_; }

  // Counts the calls that have come or gone since.
  [[nodiscard]] double share_with(std::size_t load) const {
    return share_ < telling_share ? share_ : share_ * static_cast<double>(load) / std::max(mean_load_, 1.0);
  }

 private:
  using Span = Time::duration;
  using Seconds = std::chrono::duration<double>;

  Time last_;
  Span elapsed_{};
  Span worked_{};
  Seconds load_over_time_{};
  double share_ = 0;
  double mean_load_ = 0;
};

}  // namespace varco::media
