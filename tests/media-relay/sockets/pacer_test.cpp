#include "media-relay/pacer.hpp"

#include <gtest/gtest.h>

namespace varco::media {
namespace {

using namespace std::chrono_literals;

TEST(Pacer, IsBusyOnlyWhilePacketsKeepComingAtItsRate) {
  Pacer pacer(1000);
  Pacer::Time now{1h};
  const auto after_a_second_of_one_every = [&](std::chrono::microseconds gap) {
    for (const auto end = now + 1s; now < end; now += gap) pacer.is_busy(1, now);
    return pacer.is_busy(0, now);
  };
  EXPECT_FALSE(after_a_second_of_one_every(2ms));
  EXPECT_TRUE(after_a_second_of_one_every(500us));
  EXPECT_FALSE(after_a_second_of_one_every(2ms));
  EXPECT_TRUE(after_a_second_of_one_every(500us));
  EXPECT_FALSE(pacer.is_busy(1, now + 1s));
}

}  // namespace
}  // namespace varco::media
