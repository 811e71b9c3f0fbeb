#include "media-relay/sockets/duty.hpp"

#include <gtest/gtest.h>

namespace varco::media {
namespace {

using namespace std::chrono_literals;

class Duties : public ::testing::Test {
 protected:
  // Rounds of 10 ms, each with this much work at its end.
  void run_for(std::chrono::milliseconds time, std::chrono::microseconds work, std::size_t load) {
    for (const auto end = now + time; now < end;) {
      now += 10ms;
      duty.note(now - work, now, load);
    }
  }

  Duty::Time now{1h};
  Duty duty{now};
};

TEST_F(Duties, FollowTheWorkWindowByWindow) {
  run_for(Duty::window - 10ms, 9ms, 100);
  EXPECT_EQ(duty.share(), 0);
  run_for(10ms, 9ms, 100);
  EXPECT_NEAR(duty.share(), 0.9, 1e-9);
  duty.note(now + Duty::window, now + Duty::window, 100);
  EXPECT_EQ(duty.share(), 0);
}

TEST_F(Duties, OneLongRoundIsAPauseAndManyAreAnOverload) {
  const auto long_round = [this] {
    duty.note(now, now + 2s, 1);
    now += 2s;
  };
  long_round();
  run_for(450ms, 0ms, 1);
  EXPECT_NEAR(duty.share(), 0.1, 1e-9);
  for (int round = 0; round < 10; ++round) long_round();
  EXPECT_NEAR(duty.share(), 1, 1e-9);
}

TEST_F(Duties, CountCallsThatCameOrWentAtTheCostOfTheOthers) {
  run_for(Duty::window / 2, 3ms, 60);
  run_for(Duty::window / 2, 7ms, 140);
  EXPECT_NEAR(duty.share_with(180), 0.9, 1e-9);
  EXPECT_NEAR(duty.share_with(20), 0.1, 1e-9);
}

TEST_F(Duties, ANearlyIdleThreadPredictsNothingFromItsFewCalls) {
  run_for(Duty::window, 200us, 1);
  EXPECT_NEAR(duty.share_with(1000), 0.02, 1e-9);
}

}  // namespace
}  // namespace varco::media
