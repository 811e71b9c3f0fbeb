#include "sip/timer/timer.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <map>
#include <memory>
#include <random>

namespace varco::sip {

using namespace std::chrono_literals;

TEST(Timer, NeverFiresEarly) {
  TimerQueue queue{TimePoint{} + 3ms};
  Timer timer(queue);
  int fired = 0;
  timer.start(500ms, [&] { ++fired; });
  queue.advance_to(TimePoint{} + 502ms);
  EXPECT_EQ(fired, 0);
  EXPECT_EQ(queue.next_deadline(), TimePoint{} + 510ms);
  queue.advance_to(TimePoint{} + 10s);
  EXPECT_EQ(fired, 1);
}

TEST(Timer, DiesWithItsOwnerEvenInsideItsAction) {
  TimerQueue queue{TimePoint{}};
  auto first = std::make_unique<Timer>(queue);
  auto second = std::make_unique<Timer>(queue);
  first->start(1s, [&] {
    first.reset();
    second.reset();
  });
  second->start(1s, [] { FAIL() << "a destroyed timer fired"; });
  queue.advance_to(TimePoint{} + 1s);
  EXPECT_EQ(first, nullptr);
  EXPECT_EQ(queue.size(), 0U);
}

TEST(Timer, RandomStartsAndStopsFireInOrder) {
  std::mt19937 random(769);
  TimerQueue queue{TimePoint{}};
  std::deque<Timer> timers;
  for (int i = 0; i < 500; ++i) timers.emplace_back(queue);

  std::map<std::size_t, std::pair<Duration, int>> running;
  std::vector<std::pair<Duration, int>> fired;
  for (int step = 0; step < 5000; ++step) {
    const std::size_t which = random() % timers.size();
    if (random() % 3 == 0) {
      timers[which].stop();
      running.erase(which);
    } else {
      const std::pair rank{Duration{random() % 400 * (step % 2 == 0 ? 10 : 9000)}, step};
      running[which] = rank;
      timers[which].start(rank.first, [&fired, rank] { fired.push_back(rank); });
    }
  }
  while (const auto deadline = queue.next_deadline()) {
    queue.advance_to(*deadline);
    ASSERT_EQ(TimePoint{} + fired.back().first, *deadline);
  }

  std::vector<std::pair<Duration, int>> expected;
  expected.reserve(running.size());
  for (const auto& entry : running) expected.push_back(entry.second);
  std::ranges::sort(expected);
  EXPECT_EQ(fired, expected);
}

}  // namespace varco::sip
