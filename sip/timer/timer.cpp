#include "sip/timer/timer.hpp"

#include <algorithm>
#include <utility>

namespace varco::sip {

bool TimerQueue::Entry::before(const Entry& other) const {
  return deadline != other.deadline ? deadline < other.deadline : order < other.order;
}

std::optional<TimePoint> TimerQueue::next_deadline() const {
  if (heap_.empty()) return std::nullopt;
  return heap_.front().deadline;
}

void TimerQueue::advance_to(TimePoint now) {
  now_ = std::max(now_, now);
  while (!heap_.empty() && heap_.front().deadline <= now_) {
    Timer& timer = *heap_.front().timer;
    remove(timer);
    std::exchange(timer.action_, nullptr)();
  }
}

void TimerQueue::insert(Timer& timer, Duration delay) {
  TimePoint deadline = now_ + delay;
  if (const auto past_tick = deadline.time_since_epoch() % resolution; past_tick.count() != 0) {
    deadline += resolution - past_tick;
  }
  heap_.emplace_back();
  settle(heap_.size() - 1, {deadline, ++started_, &timer});
}

void TimerQueue::remove(Timer& timer) {
  const std::size_t hole = std::exchange(timer.position_, Timer::idle);
  const Entry last = heap_.back();
  heap_.pop_back();
  if (hole < heap_.size()) settle(hole, last);
}

// Moves the hole up or down until `entry` belongs in it.
void TimerQueue::settle(std::size_t hole, const Entry& entry) {
  while (hole > 0 && entry.before(heap_[(hole - 1) / 2])) {
    place(hole, heap_[(hole - 1) / 2]);
    hole = (hole - 1) / 2;
  }
  for (std::size_t child = 2 * hole + 1; child < heap_.size(); child = 2 * hole + 1) {
    if (child + 1 < heap_.size() && heap_[child + 1].before(heap_[child])) ++child;
    if (!heap_[child].before(entry)) break;
    place(hole, heap_[child]);
    hole = child;
  }
  place(hole, entry);
}

void TimerQueue::place(std::size_t position, const Entry& entry) {
  heap_[position] = entry;
  entry.timer->position_ = position;
}

void Timer::start(Duration delay, std::function<void()> action) {
  stop();
  action_ = std::move(action);
  queue_.insert(*this, delay);
}

void Timer::stop() {
  if (running()) queue_.remove(*this);
}

}  // namespace varco::sip
