#include "sbc/cluster/other_nodes.hpp"

#include <gtest/gtest.h>

namespace varco::sbc::test {
namespace {

const UsageByPeer two_calls{{"beta", {.outgoing = {.calls = 2, .calls_in_last_second = 1, .kbps = 160}}}};

TEST(OtherNodes, ReportsOfVersion1AddUpAndOthersCountForNothing) {
  const std::string version_1(
      "\x13\x01\x07\x01\x0f\x04"
      "beta"
      "\x09\x03\0\0\0\x04\x02\x01\xa0\x01",
      20);
  EXPECT_EQ(cluster::usage_report(two_calls, 7), version_1);
  cluster::OtherNodes others;
  others.hear("rome", version_1, {});
  others.hear("milan", version_1, {});
  others.hear("turin", "\x13\x02" + version_1.substr(2), {});
  others.hear("bari", "damaged", {});
  EXPECT_EQ(others.usage().at("beta").outgoing, (policies::Usage{4, 2, 320}));
}

TEST(OtherNodes, ANodeWhoseReportStopsChangingIsForgotten) {
  using std::chrono::seconds;
  cluster::OtherNodes others;
  for (unsigned second = 0; second <= 3; ++second) {
    const auto now = Ledger::Time{} + seconds{second};
    others.hear("dead", cluster::usage_report(two_calls, 0), now);
    others.hear("alive", cluster::usage_report(two_calls, second), now);
    EXPECT_EQ(others.expire(now).size(), second == 3 ? 1U : 0U);
  }
  EXPECT_EQ(others.usage(), two_calls);
}

}  // namespace
}  // namespace varco::sbc::test
