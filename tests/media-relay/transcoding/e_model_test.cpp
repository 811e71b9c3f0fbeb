#include "media-relay/quality/e_model.hpp"

#include <gtest/gtest.h>

namespace varco::media {
namespace {

using namespace std::chrono_literals;

// The expected values are worked out from the formulas of ITU-T G.107.
TEST(EModel, RatesCodecsAndLoss) {
  EXPECT_NEAR(rating({}), 93.2, 0.01);
  EXPECT_NEAR(rating({.codec = Codec::g729}), 82.2, 0.01);
  EXPECT_NEAR(rating({.loss_percent = 5}), 77.42, 0.01);
  EXPECT_NEAR(rating({.codec = Codec::g729, .loss_percent = 2}), 74.2, 0.01);
}

TEST(EModel, DelayCostsNothingUpTo100MsAndJitterCountsAsDelay) {
  EXPECT_DOUBLE_EQ(rating({.network_delay = 60ms}), rating({}));
  EXPECT_NEAR(rating({}) - rating({.network_delay = 160ms}), 3.04, 0.01);
  EXPECT_NEAR(rating({}) - rating({.network_delay = 360ms}), 24.07, 0.01);
  EXPECT_DOUBLE_EQ(rating({.jitter = 40ms}), rating({.network_delay = 160ms}));
}

TEST(EModel, MosRunsFromOneToFourAndAHalf) {
  for (const auto& [r, score] :
       {std::pair{-20.0, 1.0}, {3, 1}, {50, 2.58}, {60, 3.10}, {70, 3.60}, {80, 4.02}, {93.2, 4.41}, {120, 4.5}}) {
    EXPECT_NEAR(mos(r), score, 0.006) << r;
  }
}

}  // namespace
}  // namespace varco::media
