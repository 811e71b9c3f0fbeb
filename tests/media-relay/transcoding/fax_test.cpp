#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>

#include "media-relay/transcoding/processors.hpp"
#include "tests/media-relay/support/fax_machines.hpp"
#include "tests/media-relay/transcoding/outbox.hpp"

namespace varco::media::testing {
namespace {

Bytes copy_of(Packet packet) { return {packet.begin(), packet.end()}; }

TEST(Udptl, WritesEarlierPacketsLatestFirstAsFarAsTheyFit) {
  UdptlWriter writer(2, 14);
  EXPECT_EQ(writer.write(Bytes{0x02}), (Bytes{0, 0, 1, 0x02, 0, 0}));
  EXPECT_EQ(writer.write(Bytes{0x04}), (Bytes{0, 1, 1, 0x04, 0, 1, 1, 0x02}));
  EXPECT_EQ(writer.write(Bytes{0x06}), (Bytes{0, 2, 1, 0x06, 0, 2, 1, 0x04, 1, 0x02}));
  EXPECT_EQ(writer.write(Bytes{0x08}), (Bytes{0, 3, 1, 0x08, 0, 2, 1, 0x06, 1, 0x04}));
  EXPECT_EQ(writer.write(Bytes(6, 7)), (Bytes{0, 4, 6, 7, 7, 7, 7, 7, 7, 0, 1, 1, 0x08}));
}

TEST(Udptl, ReadsLongPacketsAndThePrimaryOfAParityDatagram) {
  const Bytes ifp(300, 0x55);
  const Bytes datagram = UdptlWriter(0, 400).write(ifp);
  EXPECT_EQ(copy_of(Packet(datagram).first(4)), (Bytes{0, 0, 0x81, 0x2c}));
  EXPECT_EQ(copy_of(read_udptl(datagram).value().packets.at(0)), ifp);
  const Bytes parity{0, 9, 1, 0x02, 0x80, 1, 3, 1, 1, 0xff};
  EXPECT_EQ(read_udptl(parity).value().packets.size(), 1U);
}

TEST(Udptl, RefusesEveryTruncation) {
  const Bytes whole{0, 2, 1, 0x06, 0, 2, 1, 0x04, 1, 0x02};
  EXPECT_EQ(read_udptl(whole).value().packets.size(), 3U);
  for (std::size_t size = 0; size < whole.size(); ++size) EXPECT_FALSE(read_udptl(Packet(whole).first(size))) << size;
}

struct FaxCase {
  const char* name;
  bool t38_sends = true;
  bool error_correction = true;
  std::uint16_t max_bitrate = 14400;
  unsigned lose_one_datagram_in = 0;
};

class FaxGatewayTest : public ::testing::TestWithParam<FaxCase> {
 protected:
  void TearDown() override {
    std::filesystem::remove(sent);
    std::filesystem::remove(received);
  }

  const std::string sent = ::testing::TempDir() + "varco-fax-" + std::to_string(::getpid()) + ".tif";
  const std::string received = sent + ".received";
};

TEST_P(FaxGatewayTest, TwoPagesArriveIdentical) {
  const auto [name, t38_sends, correction, bitrate, lose_one_in] = GetParam();
  write_document(sent);
  {
    T38Machine t38({t38_sends, t38_sends ? sent : received, correction});
    PcmaMachine pcma({!t38_sends, t38_sends ? received : sent, correction});
    const auto gateway = make_processor({.processing = Processing{{Codec::t38}, {}, {.max_bitrate = bitrate}}});
    unsigned datagrams = 0;
    const auto arrives = [&, period = lose_one_in](LegId leg) {
      return leg == LegId::b || period == 0 || ++datagrams % period != 0;
    };
    for (Time now; !(t38.outcome && pcma.outcome) && now < Time{120s}; now += 20ms) {
      Outbox from_machines;
      Outbox from_gateway;
      t38.tick(LegId::a, from_machines);
      pcma.tick(LegId::b, from_machines);
      for (const auto& [leg, packet] : from_machines.packets) {
        if (arrives(leg)) gateway->receive(leg, packet, now, from_gateway);
      }
      gateway->tick(now, from_gateway);
      for (const auto& [leg, packet] : from_gateway.packets) {
        if (arrives(leg)) leg == LegId::a ? t38.receive(packet) : pcma.receive(packet);
      }
    }
    ASSERT_EQ(t38.outcome, "OK");
    ASSERT_EQ(pcma.outcome, "OK");
    EXPECT_EQ(pcma.bit_rate, bitrate);
  }
  const auto pages = read_document(received);
  EXPECT_EQ(pages.size(), 2U);
  EXPECT_TRUE(pages == read_document(sent));
}

INSTANTIATE_TEST_SUITE_P(Fax, FaxGatewayTest,
                         ::testing::Values(FaxCase{"FromT38"}, FaxCase{"FromG711", false},
                                           FaxCase{"FromT38WithLossAndNoCorrection", true, false, 9600, 5},
                                           FaxCase{"FromG711WithLossAndNoCorrection", false, false, 4800, 5}),
                         [](const auto& test) { return test.param.name; });

TEST(FaxGatewayClock, CatchesUpAfterALateTickButNotAfterAStall) {
  const auto gateway = make_processor({.processing = Processing{{Codec::t38}, {}}});
  const auto packets_at = [&](std::chrono::milliseconds time) {
    Outbox out;
    gateway->tick(Time{time}, out);
    return out.to(LegId::b).size();
  };
  EXPECT_EQ(packets_at(1000ms), 1U);
  EXPECT_EQ(packets_at(1019ms), 1U);
  EXPECT_EQ(packets_at(1101ms), 4U);
  EXPECT_EQ(packets_at(5000ms), 1U);
}

}  // namespace
}  // namespace varco::media::testing
