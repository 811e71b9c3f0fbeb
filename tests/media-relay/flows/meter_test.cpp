#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "media-relay/flows/admit.h"
#include "media-relay/flows/flow_table.hpp"
#include "tests/media-relay/support/packets.hpp"

namespace varco::media::testing {
namespace {

using namespace std::chrono_literals;

// The code that both engines run, on a simulated clock.
class Meter : public ::testing::Test {
 protected:
  flow::verdict media(const Bytes& bytes) {
    const flow::rule rule = make_rule(leg, {}, 0);
    return flow::admit_media(&own.stream, &rule, bytes.data(), bytes.data() + bytes.size(), bytes.size(), now_ns());
  }
  flow::verdict rtcp(flow::flow& to, const Bytes& bytes) {
    const flow::rule rule = make_rule(leg, {}, 0);
    const flow::control& opposite = (&to == &own ? other : own).control;
    return flow::admit_rtcp(&to.control, &opposite, &rule, bytes.data(), bytes.data() + bytes.size(), bytes.size(),
                            now_ns());
  }
  // One packet every 20 ms.
  void talk(int packets) {
    for (int n = 0; n < packets; ++n) {
      ASSERT_EQ(media(packet_of(next)), flow::ADMITTED);
      skip(1);
    }
  }
  void skip(int packets) {
    next.sequence += packets;
    next.timestamp += 160 * packets;
    now += 20ms * packets;
  }
  [[nodiscard]] std::uint64_t now_ns() const { return now.count(); }
  [[nodiscard]] StreamStatistics statistics() const { return read_statistics(own, now_ns()); }
  void expect_undisturbed() const {
    EXPECT_EQ(statistics().lost + statistics().reordered + statistics().duplicates, 0);
    EXPECT_EQ(statistics().max_jitter, 0us);
  }

  flow::flow own{};
  flow::flow other{};
  std::chrono::nanoseconds now = 1000s;
  Rtp next{.sequence = 65000, .timestamp = 0xffff0000};
  Leg leg{.event_in = 101};
};

TEST_F(Meter, AgreesWithRfc3550OnANetworkThatLosesDelaysAndReorders) {
  std::mt19937 random(3);
  std::vector<std::pair<std::chrono::nanoseconds, Rtp>> arrivals;
  std::uint64_t lost = 0;
  for (int n = 0; n < 5000; ++n, skip(1)) {
    const bool inner = n > 5 && n < 4995;
    if (inner && random() % 100 < 7) {
      ++lost;
    } else {
      arrivals.emplace_back(now + 1us * (inner ? random() % 30000 : 0), next);
    }
  }
  std::ranges::sort(arrivals, {}, [](const auto& arrival) { return arrival.first; });
  double jitter_us = 0;
  for (std::size_t n = 0; n < arrivals.size(); ++n) {
    const auto& [time, rtp] = arrivals[n];
    if (n > 0) {
      const double sent_us = 125.0 * static_cast<std::int32_t>(rtp.timestamp - arrivals[n - 1].second.timestamp);
      jitter_us += (std::abs(std::chrono::duration<double, std::micro>(time - now).count() - sent_us) - jitter_us) / 16;
    }
    now = time;
    ASSERT_EQ(media(packet_of(rtp)), flow::ADMITTED);
  }
  EXPECT_EQ(statistics().expected, 5000);
  EXPECT_EQ(statistics().lost, lost);
  EXPECT_GT(statistics().reordered, 100);
  EXPECT_NEAR(statistics().jitter.count(), jitter_us, 2);
  EXPECT_NEAR(statistics().mean_jitter.count(), 10000, 300);  // a third of the spread
}

TEST_F(Meter, IsUndisturbedByAKeyPress) {
  talk(10);
  for (const std::uint32_t start = next.timestamp; next.timestamp - start < 12 * 160; skip(1)) {
    media(packet_of({next.sequence, start, next.ssrc, 101, false, 4}));
  }
  talk(10);
  expect_undisturbed();
  EXPECT_EQ(statistics().expected, 32);
}

TEST_F(Meter, IsUndisturbedByANewSourceEvenWhileTheOldOneLingers) {
  talk(10);
  const Rtp old = next;
  next = {.sequence = static_cast<std::uint16_t>(old.sequence + 50), .timestamp = old.timestamp + 900, .ssrc = 7};
  talk(2);
  media(packet_of(old));
  talk(10);
  expect_undisturbed();
}

TEST_F(Meter, IsUndisturbedBySilenceAndByASenderThatStartsAgain) {
  talk(10);
  now += 30s;
  next.timestamp += 30 * 8000;
  talk(10);
  now += 30s;  // a hold that stopped the sender's clock
  talk(10);
  for (const int jump : {20000, 500, -500}) {
    next.sequence += jump;
    next.timestamp += 1234;
    talk(10);
  }
  expect_undisturbed();
}

TEST_F(Meter, CountsAnOutageAsLossAndSaysHowLongItHasLasted) {
  talk(10);
  skip(499);
  EXPECT_EQ(statistics().idle, 10s);
  talk(10);
  EXPECT_EQ(statistics().lost, 499);
}

TEST_F(Meter, TakesAVeryLatePacketForNoNewStart) {
  const Rtp late = next;
  talk(200);
  media(packet_of(late));
  talk(10);
  expect_undisturbed();
}

TEST_F(Meter, CountsUdptlLossAfterASwitchFromVoice) {
  talk(10);
  leg.protocol = Protocol::udptl;
  for (const std::uint16_t sequence : {0, 0, 0, 1, 2, 5}) media(udptl_packet(sequence, 30));
  EXPECT_EQ(statistics().lost, 2);
  EXPECT_EQ(statistics().duplicates, 2);
  EXPECT_EQ(rtcp(own, sender_report(1)), flow::DROP_NO_FLOW);
}

TEST_F(Meter, PassesWhatIsNotRtpWithoutMeasuringIt) {
  talk(10);
  for (const Bytes& odd : {Bytes{0x80}, Bytes(20, 0), sender_report(1)}) EXPECT_EQ(media(odd), flow::ADMITTED);
  talk(10);
  expect_undisturbed();
  EXPECT_EQ(statistics().expected, 20);
}

TEST_F(Meter, NeverPolicesAnHonestSender) {
  struct Case {
    std::uint32_t bitrate;
    std::chrono::milliseconds ptime;
  };
  for (const auto& [bitrate, ptime] : {Case{64000, 20ms}, {64000, 10ms}, {64000, 5ms}, {8000, 20ms}, {8000, 10ms}}) {
    leg.codec_bitrate = bitrate;
    const Bytes packet = packet_of({.payload_size = static_cast<std::size_t>(bitrate / 8 * ptime / 1s)});
    for (int n = 0; n < 20000; ++n, now += ptime) ASSERT_EQ(media(packet), flow::ADMITTED) << bitrate;
    // What a stall of five seconds held back comes all at once.
    now += 5s;
    for (int n = 0; n < 5s / ptime; ++n) ASSERT_EQ(media(packet), flow::ADMITTED) << bitrate;
    now += 5s;
  }
}

TEST_F(Meter, HoldsAFloodToItsRateAfterTheBurst) {
  int admitted = 0;
  int rtcp_admitted = 0;
  for (int n = 0; n < 10000; ++n, now += 1ms) {
    admitted += media(voice(n)) == flow::ADMITTED ? 1 : 0;
    rtcp_admitted += rtcp(own, Bytes(72, 0)) == flow::ADMITTED ? 1 : 0;
  }
  EXPECT_NEAR(admitted, 120 * (10 + 5), 2);
  EXPECT_NEAR(rtcp_admitted, 40 * (10 + 5), 2);
}

TEST_F(Meter, TimesTheRoundTripFromOurSideOfTheBorder) {
  rtcp(other, sender_report(0xaaaa'1111'2222'bbbb));
  now += 1530ms;
  rtcp(own, sender_report(5, {{3, -2, 16, 0x11112222, 0x18000}}));
  const ReceptionReport report = statistics().report.value();
  EXPECT_EQ(report.round_trip, 30ms);
  EXPECT_EQ(report.fraction_lost, 3);
  EXPECT_EQ(report.lost, -2);
  EXPECT_EQ(report.jitter, 2ms);
}

TEST_F(Meter, ReadsNoBlockFromACutOrEmptyReport) {
  const Bytes whole = sender_report(5, {{3, 2, 16, 0, 0}});
  for (long size = 1; size < 52; ++size)
    EXPECT_EQ(rtcp(own, Bytes(whole.begin(), whole.begin() + size)), flow::ADMITTED);
  Bytes overstated = receiver_report({});
  overstated[0] |= 1;
  overstated.resize(60);
  rtcp(own, overstated);
  rtcp(own, receiver_report({}));
  EXPECT_FALSE(statistics().report);
}

}  // namespace
}  // namespace varco::media::testing
