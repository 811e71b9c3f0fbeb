#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

namespace varco::sip {

using TimePoint = std::chrono::steady_clock::time_point;
using Duration = std::chrono::milliseconds;

class Timer;

// The time of one thread and its running timers. It reads no clock.
class TimerQueue {
 public:
  // Deadlines are rounded up to this, so that a busy thread wakes once for many timers.
  static constexpr Duration resolution{10};

  explicit TimerQueue(TimePoint now) : now_(now) {}
  TimerQueue(const TimerQueue&) = delete;
  TimerQueue& operator=(const TimerQueue&) = delete;

  TimePoint now() const { return now_; }
  std::size_t size() const { return heap_.size(); }
  std::optional<TimePoint> next_deadline() const;

  // Fires the timers that are due, by deadline and then in the order they were started. Time never goes back.
  void advance_to(TimePoint now);

 private:
  friend class Timer;

  struct Entry {
    TimePoint deadline;
    std::uint64_t order = 0;
    Timer* timer = nullptr;
    bool before(const Entry& other) const;
  };

  void insert(Timer& timer, Duration delay);
  void remove(Timer& timer);
  void settle(std::size_t hole, const Entry& entry);
  void place(std::size_t position, const Entry& entry);

  TimePoint now_;
  std::uint64_t started_ = 0;
  std::vector<Entry> heap_;
};

// Fires once, unless it is stopped, restarted or destroyed first. Its action may destroy it.
class Timer {
 public:
  explicit Timer(TimerQueue& queue) : queue_(queue) {}
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;
  ~Timer() { stop(); }

  void start(Duration delay, std::function<void()> action);
  void stop();
  bool running() const { return position_ != idle; }

 private:
  friend class TimerQueue;
  static constexpr std::size_t idle = SIZE_MAX;

  TimerQueue& queue_;
  std::size_t position_ = idle;
  std::function<void()> action_;
};

}  // namespace varco::sip
