#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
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
  std::size_t size() const { return size_; }
  std::optional<TimePoint> next_deadline() const;

  // Fires the timers that are due, by deadline and then in the order they were started. Time never goes back.
  void advance_to(TimePoint now);

 private:
  friend class Timer;

  // Most calls' timers are far out of the cache, and a heap or a tree would touch a dozen of them for each change. So
  // the timers of one deadline are linked in the order they were started, and neighbouring deadlines share a page.
  static constexpr std::uint64_t page_ticks = 64;
  struct Tick {
    Timer* first = nullptr;
    Timer* last = nullptr;
  };
  struct Page {
    std::uint64_t number = 0;
    std::uint64_t in_use = 0;  // a bit for each tick
    std::unique_ptr<std::array<Tick, page_ticks>> ticks;
  };

  std::vector<Page>::iterator place_of(std::uint64_t tick);
  std::uint64_t next_tick() const;
  void insert(Timer& timer, Duration delay);
  void remove(Timer& timer);

  TimePoint now_;
  std::size_t size_ = 0;
  std::vector<Page> pages_;  // those in use, the soonest last
  std::unique_ptr<std::array<Tick, page_ticks>> spare_;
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
  bool running() const { return action_ != nullptr; }

 private:
  friend class TimerQueue;

  TimerQueue& queue_;
  std::uint64_t tick_ = 0;
  Timer* previous_ = nullptr;
  Timer* next_ = nullptr;
  std::function<void()> action_;
};

}  // namespace varco::sip
