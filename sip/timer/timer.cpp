#include "sip/timer/timer.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <utility>

namespace varco::sip {

std::vector<TimerQueue::Page>::iterator TimerQueue::place_of(std::uint64_t tick) {
  return std::ranges::lower_bound(pages_, tick / page_ticks, std::greater{}, &Page::number);
}

std::uint64_t TimerQueue::next_tick() const {
  return pages_.back().number * page_ticks + static_cast<unsigned>(std::countr_zero(pages_.back().in_use));
}

std::optional<TimePoint> TimerQueue::next_deadline() const {
  if (pages_.empty()) return std::nullopt;
  return TimePoint{static_cast<Duration::rep>(next_tick()) * resolution};
}

void TimerQueue::advance_to(TimePoint now) {
  now_ = std::max(now_, now);
  while (!pages_.empty() && next_deadline() <= now_) {
    Timer& timer = *(*pages_.back().ticks)[next_tick() % page_ticks].first;
    remove(timer);
    std::exchange(timer.action_, nullptr)();
  }
}

void TimerQueue::insert(Timer& timer, Duration delay) {
  const auto deadline = now_.time_since_epoch() + std::max(delay, Duration{});
  timer.tick_ = static_cast<std::uint64_t>((deadline + resolution - TimePoint::duration{1}) / resolution);
  auto page = place_of(timer.tick_);
  if (page == pages_.end() || page->number != timer.tick_ / page_ticks) {
    if (!spare_) spare_ = std::make_unique<std::array<Tick, page_ticks>>();
    page = pages_.insert(page, {timer.tick_ / page_ticks, 0, std::move(spare_)});
  }
  page->in_use |= std::uint64_t{1} << timer.tick_ % page_ticks;
  Tick& tick = (*page->ticks)[timer.tick_ % page_ticks];
  timer.previous_ = std::exchange(tick.last, &timer);
  timer.next_ = nullptr;
  (timer.previous_ != nullptr ? timer.previous_->next_ : tick.first) = &timer;
  ++size_;
}

void TimerQueue::remove(Timer& timer) {
  const auto page = place_of(timer.tick_);
  Tick& tick = (*page->ticks)[timer.tick_ % page_ticks];
  (timer.previous_ != nullptr ? timer.previous_->next_ : tick.first) = timer.next_;
  (timer.next_ != nullptr ? timer.next_->previous_ : tick.last) = timer.previous_;
  --size_;
  if (tick.first != nullptr) return;
  page->in_use &= ~(std::uint64_t{1} << timer.tick_ % page_ticks);
  if (page->in_use != 0) return;
  spare_ = std::move(page->ticks);
  pages_.erase(page);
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
