#include <cmath>
#include <random>

#include "tests/media-relay/engines/border.hpp"

namespace varco::media::testing {
namespace {

TEST_P(EveryEngine, CountsInjectedLossReorderingAndDuplicates) {
  connect();
  EXPECT_FALSE(relay->statistics(bridge.a.local).idle);
  std::uint64_t packets = 0;
  const auto send = [&](std::size_t n) {
    alice->send(bridge.a.local, voice(n));
    ASSERT_EQ(bob->receive().bytes, voice(n));
    ++packets;
  };
  // Across the wrap of the sequence number, in tens: one lost, one late, one twice.
  for (std::size_t n = 65400; n < 65700; n += 10) {
    for (const std::size_t offset : {0, 1, 3, 5, 4, 6, 7, 7, 8, 9}) send(n + offset);
  }
  const StreamStatistics stream = relay->statistics(bridge.a.local);
  EXPECT_EQ(stream.packets, packets);
  EXPECT_EQ(stream.bytes, packets * 172);
  EXPECT_EQ(stream.expected, 300);
  EXPECT_EQ(stream.lost, 30);
  EXPECT_EQ(stream.reordered, 30);
  EXPECT_EQ(stream.duplicates, 30);
  EXPECT_LT(stream.idle.value(), std::chrono::seconds(10));
  EXPECT_EQ(relay->statistics(bridge.b.local).packets, 0);
}

// Each timestamp tells the moment of sending but for a random error, so the result does not depend on the test's pace.
TEST_P(EveryEngine, ReportsInjectedJitterWithinTenPercent) {
  using Clock = std::chrono::steady_clock;
  connect();
  std::mt19937 random(7);
  std::uniform_real_distribution<double> error_ms(-60, 60);
  const auto start = Clock::now();
  double previous = 0;
  double sum = 0;
  constexpr int count = 400;
  for (int n = 0; n < count; ++n) {
    const double error = error_ms(random);
    if (n > 0) sum += std::abs(error - previous);
    previous = error;
    const double now_ms = std::chrono::duration<double, std::milli>(Clock::now() - start).count();
    const auto timestamp = static_cast<std::uint32_t>(8 * (1000 + now_ms + error));
    alice->send(bridge.a.local, packet_of({.sequence = static_cast<std::uint16_t>(n), .timestamp = timestamp}));
    ASSERT_FALSE(bob->receive().bytes.empty());
  }
  const double injected_us = 1000 * sum / (count - 1);
  EXPECT_NEAR(relay->statistics(bridge.a.local).mean_jitter.count(), injected_us, injected_us / 10);
}

TEST_P(EveryEngine, ReadsReportsOnTheirWayThrough) {
  const UdpSocket alice_rtcp(*alice_host, rtcp_of(alice->local()));
  const UdpSocket bob_rtcp(*bob_host, rtcp_of(bob->local()));
  connect();
  alice_rtcp.send(rtcp_of(bridge.a.local), sender_report(0x0000'1234'5678'0000));
  ASSERT_FALSE(bob_rtcp.receive().bytes.empty());
  bob_rtcp.send(rtcp_of(bridge.b.local), receiver_report({{64, 1234, 80, 0x12345678, 0}}));
  ASSERT_FALSE(alice_rtcp.receive().bytes.empty());

  EXPECT_FALSE(relay->statistics(bridge.a.local).report);
  const StreamStatistics stream = relay->statistics(bridge.b.local);
  EXPECT_EQ(stream.rtcp_packets, 1);
  EXPECT_TRUE(stream.rtcp_idle && !stream.idle);
  ASSERT_TRUE(stream.report);
  EXPECT_EQ(stream.report->fraction_lost, 64);
  EXPECT_EQ(stream.report->lost, 1234);
  EXPECT_EQ(stream.report->jitter, std::chrono::milliseconds(10));
  EXPECT_TRUE(stream.report->round_trip);
}

}  // namespace
}  // namespace varco::media::testing
