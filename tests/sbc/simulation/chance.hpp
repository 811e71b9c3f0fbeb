#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <random>

#include "sip/timer/timer.hpp"

namespace varco::sbc::test {

class Chance {
 public:
  explicit Chance(std::uint64_t seed) : random_(seed) {}

  std::uint64_t below(std::uint64_t limit) { return random_() % limit; }
  bool percent(unsigned chance) { return below(100) < chance; }
  sip::Duration up_to(sip::Duration longest) { return sip::Duration{below(longest.count() + 1)}; }
  // Often at once, so that events race, and otherwise at any time up to `longest`.
  sip::Duration soon_or_up_to(sip::Duration longest) { return up_to(percent(50) ? sip::Duration{600} : longest); }

 private:
  std::mt19937_64 random_;
};

// Actions for later, which die with their owner.
class Agenda {
 public:
  explicit Agenda(sip::TimerQueue& timers) : timers_(timers) {}

  void after(sip::Duration delay, std::function<void()> action) {
    const auto timer = pending_.emplace(pending_.end(), timers_);
    timer->start(delay, [this, timer, action = std::move(action)] {
      pending_.erase(timer);
      action();
    });
  }

 private:
  sip::TimerQueue& timers_;
  std::list<sip::Timer> pending_;
};

}  // namespace varco::sbc::test
