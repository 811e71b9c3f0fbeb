#include "sip/timer/timer.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace varco::sip {

std::optional<TimePoint> TimerQueue::next_deadline() const {
  if (ticks_.empty()) return std::nullopt;
  return ticks_.begin()->first;
}

void TimerQueue::advance_to(TimePoint now) {
  now_ = std::max(now_, now);
  while (!ticks_.empty() && ticks_.begin()->first <= now_) {
    Timer& timer = *ticks_.begin()->second.first;
    remove(timer);
    std::exchange(timer.action_, nullptr)();
  }
}

void TimerQueue::insert(Timer& timer, Duration delay) {
  TimePoint deadline = now_ + delay;
  if (const auto past_tick = deadline.time_since_epoch() % resolution; past_tick.count() != 0) {
    deadline += resolution - past_tick;
  }
  timer.tick_ = ticks_.try_emplace(deadline).first;
  Tick& tick = timer.tick_->second;
  timer.previous_ = std::exchange(tick.last, &timer);
  timer.next_ = nullptr;
  (timer.previous_ != nullptr ? timer.previous_->next_ : tick.first) = &timer;
  ++size_;
}

void TimerQueue::remove(Timer& timer) {
  Tick& tick = timer.tick_->second;
  (timer.previous_ != nullptr ? timer.previous_->next_ : tick.first) = timer.next_;
  (timer.next_ != nullptr ? timer.next_->previous_ : tick.last) = timer.previous_;
  if (tick.first == nullptr) ticks_.erase(timer.tick_);
  --size_;
}

void Timer::start(Duration delay, std::function<void()> action) {
  assert(action);
  stop();
  action_ = std::move(action);
  queue_.insert(*this, delay);
}

void Timer::stop() {
  if (!running()) return;
  queue_.remove(*this);
  action_ = nullptr;
}

}  // namespace varco::sip
