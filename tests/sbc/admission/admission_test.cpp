#include "sbc/admission/admission.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <string>
#include <thread>
#include <vector>

#include "sbc/admission/ledger.hpp"
#include "sbc/config/config.hpp"

namespace varco::sbc {
namespace {

using namespace std::chrono_literals;

template <typename T>
std::string outcome(const policies::Decision<T>& decision) {
  if (decision) return "admitted";
  const auto& refusal = decision.error();
  return std::to_string(refusal.status) + ' ' + std::to_string(refusal.cause.value) + ' ' +
         std::string{refusal.rule.text};
}

struct AdmissionTest : testing::Test {
  policies::Decision<Ticket> in(const Attempt& attempt = {}) { return admission.admit_incoming(beta, attempt, now); }
  policies::Decision<Ticket> out(const Attempt& attempt = {}) { return admission.admit_outgoing(beta, attempt, now); }
  policies::PeerUsage usage() { return admission.ledger().usage(now)["beta"]; }

  Admission admission;
  Peer beta{.name = "beta"};
  policies::AdmissionSettings& limits = beta.admission;
  Admission::Time now{1h};
};

TEST_F(AdmissionTest, CallsAreLimitedInEachDirectionAndAReleaseMakesRoomOnce) {
  limits.incoming.calls = limits.outgoing.calls = 1;
  Ticket first = *in();
  EXPECT_EQ(outcome(in()), "503 34 max_calls");
  EXPECT_EQ(outcome(out()), "admitted");
  EXPECT_EQ(out().error().reason, "towards beta the limit is 1 calls");
  admission.release(first);
  admission.release(first);
  EXPECT_EQ(outcome(in()), "admitted");
  EXPECT_EQ(outcome(in()), "503 34 max_calls");
}

TEST_F(AdmissionTest, ACombinedLimitCountsBothDirectionsButNoOtherPeer) {
  limits.combined.calls = 2;
  ASSERT_TRUE(admission.admit_incoming(Peer{.name = "gamma"}, {}, now) && in() && out());
  EXPECT_EQ(outcome(in()), "503 34 max_calls");
  EXPECT_EQ(outcome(out()), "503 34 max_calls");
}

TEST_F(AdmissionTest, NoSecondHoldsMoreCallsThanTheRateAndRefusalsDoNotCount) {
  limits.incoming.calls_per_second = 2;
  ASSERT_TRUE(in());
  now += 600ms;
  ASSERT_TRUE(in());
  now += 399ms;
  EXPECT_EQ(outcome(in()), "503 42 max_cps");
  now += 1ms;
  EXPECT_EQ(outcome(in()), "admitted");
  EXPECT_EQ(outcome(in()), "503 42 max_cps");
}

TEST_F(AdmissionTest, BandwidthFollowsTheCodec) {
  limits.incoming.kbps = 104;
  Ticket first = *in({.kbps = 80});
  Ticket second = *in();
  EXPECT_EQ(outcome(admission.change_bandwidth(second, beta, 80)), "503 47 max_kbps");
  EXPECT_EQ(second.kbps, 0U);
  EXPECT_EQ(outcome(admission.change_bandwidth(second, beta, 24)), "admitted");
  EXPECT_EQ(outcome(in()), "503 47 max_kbps");

  limits.incoming.kbps = 10;
  EXPECT_EQ(outcome(admission.change_bandwidth(first, beta, 24)), "admitted");
  EXPECT_EQ(usage().incoming.kbps, 48U);
  admission.release(first);
  admission.release(second);
  now += 1s;
  EXPECT_EQ(usage(), policies::PeerUsage{});
}

TEST_F(AdmissionTest, EachMassCallingNumberHasItsOwnGap) {
  limits.mass_calling_gap = 100ms;
  const Attempt vote{.mass_calling_number = "+39894123"};
  ASSERT_TRUE(in(vote) && in(vote) && out(vote));
  now += 99ms;
  EXPECT_EQ(outcome(out(vote)), "480 42 ST 769 6.2.4");
  EXPECT_EQ(outcome(out()), "admitted");
  for (int i = 0; i < 1000; ++i) ASSERT_TRUE(out({.mass_calling_number = "+398949" + std::to_string(i)}));
  EXPECT_FALSE(out(vote));
  now += 1ms;
  EXPECT_TRUE(out(vote));
}

TEST_F(AdmissionTest, AnEmergencyCallPassesEverythingAndIsCounted) {
  limits.incoming = limits.outgoing = limits.combined = {0, 0, 0};
  admission.ledger().set_draining(true);
  EXPECT_EQ(outcome(in()), "503 41 draining");
  auto incoming = in({.emergency = true, .kbps = 24});
  ASSERT_TRUE(incoming && out({.emergency = true}));
  EXPECT_TRUE(admission.change_bandwidth(*incoming, beta, 80));
  EXPECT_EQ(usage().incoming, (policies::Usage{1, 1, 80}));
  EXPECT_EQ(admission.ledger().calls(), 1U);
}

TEST_F(AdmissionTest, DrainingLetsAnAdmittedCallFailOver) {
  admission.ledger().set_draining(true);
  EXPECT_TRUE(out());
}

TEST_F(AdmissionTest, ARestoredCallCountsEvenPastTheLimitButNotInTheRate) {
  limits.incoming.calls = 1;
  const Ticket saved{"beta", policies::CallDirection::incoming, 80};
  admission.restore(saved);
  admission.restore(saved);
  EXPECT_EQ(usage().incoming, (policies::Usage{2, 0, 160}));
  EXPECT_FALSE(in());
}

TEST_F(AdmissionTest, OtherNodesCountUntilTheyAreLeftOut) {
  limits.incoming.calls = 3;
  admission.ledger().set_usage_elsewhere({{"beta", {.incoming = {.calls = 2}}}});
  EXPECT_TRUE(in());
  EXPECT_FALSE(in());
  EXPECT_EQ(usage().incoming.calls, 1U);
  admission.ledger().set_usage_elsewhere({});
  EXPECT_TRUE(in());
}

TEST_F(AdmissionTest, ALimitIsExactAcrossThreads) {
  limits.incoming.calls = 1000;
  std::atomic<int> kept = 0;
  std::vector<std::thread> shards(4);
  for (auto& shard : shards) {
    shard = std::thread{[&] {
      for (int i = 0; i < 5000; ++i) {
        auto ticket = in();
        if (ticket && i % 2 == 0) admission.release(*ticket);
        if (ticket && i % 2 != 0) ++kept;
      }
    }};
  }
  for (auto& shard : shards) shard.join();
  while (in()) ++kept;
  EXPECT_EQ(kept, 1000);
}

}  // namespace
}  // namespace varco::sbc
