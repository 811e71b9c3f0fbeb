#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "media-relay/transcoding/dtmf.hpp"
#include "media-relay/transcoding/processors.hpp"
#include "tests/media-relay/transcoding/outbox.hpp"

namespace varco::media::testing {
namespace {

using Audio = std::vector<std::int16_t>;

constexpr Format pcma{Codec::pcma, 8};
constexpr Format pcmu{Codec::pcmu, 0};
constexpr Format g729{Codec::g729, 18};
// Both wrap within the first packets.
constexpr std::uint16_t first_sequence = 65530;
constexpr std::uint32_t first_timestamp = 0xffffff00;
constexpr std::uint32_t source = 0x1234;

Format every(std::uint16_t ptime_ms, Format format) { return {format.codec, format.payload_type, ptime_ms}; }

Audio tone(std::size_t milliseconds) {
  Audio audio(milliseconds * samples_per_ms);
  for (std::size_t at = 0; at < audio.size(); ++at) {
    audio[at] = static_cast<std::int16_t>(8000 * std::sin(2 * std::numbers::pi * 440 * static_cast<double>(at) / 8000));
  }
  return audio;
}

// The amplitude at 440 Hz.
double tone_level(std::span<const std::int16_t> audio) {
  double sine = 0;
  double cosine = 0;
  for (std::size_t at = 0; at < audio.size(); ++at) {
    const double phase = 2 * std::numbers::pi * 440 * static_cast<double>(at) / 8000;
    sine += audio[at] * std::sin(phase);
    cosine += audio[at] * std::cos(phase);
  }
  return 2 * std::hypot(sine, cosine) / static_cast<double>(audio.size());
}

std::string keys_heard(const Audio& audio) {
  const Owned<dtmf_rx_state_t, dtmf_rx_free> detector(dtmf_rx_init(nullptr, nullptr, nullptr));
  dtmf_rx(detector.get(), audio.data(), static_cast<int>(audio.size()));
  std::array<char, 129> keys{};
  dtmf_rx_get(detector.get(), keys.data(), 128);
  return keys.data();
}

// Leg a speaks, with events on 96, and leg b listens, with events on 101.
class Transcoding : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!has_g729()) GTEST_SKIP() << "built with VARCO_G729 off";
  }

  void open(Format from, Format to, bool sender_has_events = true, bool receiver_has_events = true) {
    Bridge bridge{.processing = Processing{from, to}};
    if (sender_has_events) bridge.a.event_in = bridge.a.event_out = 96;
    if (receiver_has_events) bridge.b.event_in = bridge.b.event_out = 101;
    processor = make_processor(bridge);
    from_ = from;
    to_ = to;
    next = {.sequence = first_sequence, .timestamp = first_timestamp, .ssrc = source};
    spoken.packets.clear();
    heard.packets.clear();
  }

  void say(const Audio& audio) {
    const auto encoder = make_encoder(from_.codec);
    const std::size_t size = from_.ptime_ms * samples_per_ms;
    for (std::size_t at = 0; at + size <= audio.size(); at += size) {
      std::array<std::uint8_t, max_samples> room{};
      put(from_.payload_type, false, encoder->encode(std::span(audio).subspan(at, size), room));
      next.timestamp += static_cast<std::uint32_t>(size);
    }
  }

  // 12 packets with one timestamp: the first is marked, and the last three end it.
  void press(std::uint8_t key) {
    for (int index = 0; index < 12; ++index) {
      Bytes event{key, static_cast<std::uint8_t>(index < 9 ? 10 : 0x8a)};
      append(event, 160 * static_cast<std::uint64_t>(std::min(index + 1, 10)), 2);
      put(96, index == 0, event);
    }
    next.timestamp += 1600;
  }

  void deliver(const std::vector<std::size_t>& order) {
    for (const std::size_t index : order) {
      processor->receive(LegId::a, spoken.packets.at(index).second, now, heard);
      wait(std::chrono::milliseconds(from_.ptime_ms));
    }
  }

  void deliver_all() {
    std::vector<std::size_t> order(spoken.packets.size());
    std::iota(order.begin(), order.end(), 0);
    deliver(order);
  }

  void wait(std::chrono::milliseconds time) { processor->tick(now += time, heard); }

  [[nodiscard]] std::vector<RtpPacket> received() const { return heard.to(LegId::b); }

  // As a listener plays it: each packet at its timestamp, and silence between.
  [[nodiscard]] Audio played() const {
    const auto decoder = make_decoder(to_.codec);
    Audio audio;
    for (const RtpPacket& packet : received()) {
      if (packet.payload_type != to_.payload_type) continue;
      std::array<std::int16_t, max_samples> room{};
      const auto samples = decoder->decode(packet.payload, room);
      audio.resize(packet.timestamp - first_timestamp);
      audio.insert(audio.end(), samples.begin(), samples.end());
    }
    return audio;
  }

  // "sequence/packet times", both counted from the sender's first packet, with ! for the marker.
  [[nodiscard]] std::string numbering() const {
    std::string text;
    for (const RtpPacket& packet : received()) {
      text += std::to_string(static_cast<std::uint16_t>(packet.sequence - first_sequence)) + "/" +
              std::to_string((packet.timestamp - first_timestamp) / 160) + (packet.marker ? "! " : " ");
    }
    return text;
  }

  // A key for each timestamp that has an event's end.
  [[nodiscard]] std::string keys_signalled() const {
    std::string keys;
    std::optional<std::uint32_t> last;
    for (const RtpPacket& packet : received()) {
      if (packet.payload_type != 101 || packet.payload[1] < 0x80 || packet.timestamp == last) continue;
      keys += std::string_view("0123456789*#ABCD").at(packet.payload[0]);
      last = packet.timestamp;
    }
    return keys;
  }

  void expect_unbroken_sequence() const {
    const auto packets = received();
    for (std::size_t index = 0; index < packets.size(); ++index) {
      ASSERT_EQ(packets[index].sequence, static_cast<std::uint16_t>(first_sequence + index));
    }
  }

  RtpPacket next;
  Outbox spoken;
  Outbox heard;
  Time now{1h};
  std::unique_ptr<StreamProcessor> processor;

 private:
  void put(std::uint8_t payload_type, bool marker, Packet payload) {
    send_rtp({marker, payload_type, next.sequence++, next.timestamp, next.ssrc, payload}, LegId::a, spoken);
  }

  Format from_;
  Format to_;
};

TEST_F(Transcoding, AToneSurvivesEveryPairOfCodecsAndPacketTimes) {
  for (const auto& [from, to] : {std::pair{pcma, g729},
                                 {g729, pcma},
                                 {pcmu, pcma},
                                 {g729, every(10, pcmu)},
                                 {every(30, pcmu), g729},
                                 {pcma, every(60, g729)},
                                 {every(10, g729), pcma}}) {
    SCOPED_TRACE(::testing::Message() << +from.payload_type << " to " << +to.payload_type << " at " << to.ptime_ms);
    open(from, to);
    say(tone(600));
    deliver_all();
    const auto packets = received();
    ASSERT_EQ(packets.size(), 600U / to.ptime_ms);
    expect_unbroken_sequence();
    for (std::size_t index = 0; index < packets.size(); ++index) {
      EXPECT_EQ(packets[index].timestamp, static_cast<std::uint32_t>(first_timestamp + index * to.ptime_ms * 8));
      EXPECT_EQ(packets[index].payload.size(), to.ptime_ms * (to.codec == Codec::g729 ? 1U : 8U));
      EXPECT_EQ(packets[index].ssrc == source, from.ptime_ms == to.ptime_ms);
    }
    const Audio audio = played();
    EXPECT_NEAR(tone_level(std::span(audio).last(3200)), 8000, 1200);
  }
}

TEST_F(Transcoding, AnotherPacketTimeLeavesG711BitForBit) {
  open(every(30, pcma), pcma);
  std::mt19937 random(1);
  Audio noise(4800);
  for (auto& sample : noise) sample = alaw_to_linear(static_cast<std::uint8_t>(random()));
  say(noise);
  deliver_all();
  EXPECT_EQ(played(), noise);
}

TEST_F(Transcoding, AnotherPacketTimeLeavesG729BitForBit) {
  open(every(30, g729), g729);
  say(tone(600));
  deliver_all();
  const auto frames = [](const std::vector<RtpPacket>& packets) {
    Bytes all;
    for (const RtpPacket& packet : packets) all.insert(all.end(), packet.payload.begin(), packet.payload.end());
    return all;
  };
  EXPECT_EQ(frames(received()), frames(spoken.to(LegId::a)));
  expect_unbroken_sequence();
}

TEST_F(Transcoding, ASenderWhosePacketsBelieItsSdpGetsANewSource) {
  open(every(30, pcma), g729);
  processor = make_processor({.processing = Processing{pcma, g729}});
  say(tone(120));
  deliver_all();
  ASSERT_EQ(received().size(), 6U);
  for (const RtpPacket& packet : received()) EXPECT_NE(packet.ssrc, source);
}

TEST_F(Transcoding, ReorderedAndRepeatedPacketsGiveTheSameStream) {
  open(pcma, g729);
  say(tone(200));
  deliver_all();
  const auto in_order = heard.packets;
  open(pcma, g729);
  say(tone(200));
  deliver({0, 2, 1, 1, 3, 4, 6, 5, 3, 8, 7, 9, 9});
  EXPECT_EQ(heard.packets, in_order);
}

TEST_F(Transcoding, AShortLossIsConcealedAndTheLatecomerDropped) {
  for (const Format& from : {pcmu, g729}) {
    open(from, pcma);
    say(tone(300));
    deliver({0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 10, 14});
    EXPECT_EQ(received().size(), 15U);
    expect_unbroken_sequence();
    const Audio audio = played();
    EXPECT_GT(tone_level(std::span(audio).subspan(1600, 160)), 3000) << "silence in place of the lost packet";
  }
}

TEST_F(Transcoding, ALongLossShowsInTheNumberingAndSilenceDoesNot) {
  open(pcma, g729);
  say(tone(260));
  next.timestamp += 8000;
  say(tone(40));
  deliver({0, 1, 11, 12, 13, 14});
  EXPECT_EQ(numbering(), "0/0! 1/1 11/11! 12/12 13/63! 14/64 ");
}

TEST_F(Transcoding, ThePacketAfterALossWaitsNoLongerThanTheLimit) {
  open(pcma, g729);
  say(tone(60));
  deliver({0, 2});
  EXPECT_EQ(received().size(), 1U);
  wait(20ms);
  EXPECT_EQ(numbering(), "0/0! 1/1 2/2 ");
}

TEST_F(Transcoding, ANewSourceOrAJumpInTheNumbersIsFollowedAtOnce) {
  open(pcma, g729);
  say(tone(40));
  next.sequence += 20000;
  say(tone(20));
  next = {.sequence = first_sequence, .timestamp = first_timestamp, .ssrc = 7};
  say(tone(20));
  deliver_all();
  EXPECT_EQ(numbering(), "0/0! 1/1 20002/2! 0/0! ");
  EXPECT_EQ(received().back().ssrc, 7U);
}

TEST_F(Transcoding, RandomLossAndReorderingNeverTurnTheStreamBack) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    std::mt19937 random(seed);
    open(every(static_cast<std::uint16_t>(10 + 10 * (seed % 4)), pcmu), pcma);
    say(tone(2400));
    std::vector<std::size_t> order{0};
    for (std::size_t index = 1; index < spoken.packets.size(); ++index) {
      if (random() % 10 != 0) order.push_back(index);
      if (random() % 10 == 0 && order.size() > 2) std::swap(order.back(), order[order.size() - 2]);
    }
    deliver(order);
    wait(100ms);
    const auto packets = received();
    ASSERT_GE(packets.size(), 110U) << seed;
    for (std::size_t index = 1; index < packets.size(); ++index) {
      ASSERT_GT(static_cast<std::int16_t>(packets[index].sequence - packets[index - 1].sequence), 0) << seed;
      ASSERT_GE(samples_after(packets[index].timestamp, packets[index - 1].timestamp), 160) << seed;
    }
  }
}

TEST_F(Transcoding, ASenderGetsNoMoreThanTwiceRealTimeAfterABurst) {
  open(every(200, pcmu), pcma);
  say(Audio(std::size_t{30} * 8000));
  for (const auto& [leg, packet] : spoken.packets) processor->receive(LegId::a, packet, now, heard);
  EXPECT_NEAR(static_cast<double>(received().size()), 10 * 50, 10);
}

TEST_F(Transcoding, AKeyPressKeepsItsTimestampMarkerAndEnds) {
  open(pcma, g729);
  say(tone(40));
  press(5);
  say(tone(20));
  deliver_all();
  EXPECT_EQ(numbering(), "0/0! 1/1 2/2! 3/2 4/2 5/2 6/2 7/2 8/2 9/2 10/2 11/2 12/2 13/2 14/12! ");
  const auto sent = spoken.to(LegId::a);
  for (std::size_t index = 2; index < 14; ++index) {
    EXPECT_EQ(received()[index].payload_type, 101);
    EXPECT_TRUE(std::ranges::equal(received()[index].payload, sent[index].payload));
  }
}

TEST_F(Transcoding, KeysArriveOnceEachAsEventsOrAsTonesThoughPacketsAreLost) {
  for (const auto& [to, has_events] : {std::pair{every(30, pcmu), true}, {pcma, false}, {every(30, pcmu), false}}) {
    open(g729, to, true, has_events);
    say(Audio(800));
    for (const int key : {1, 1, 0, 10, 11, 15}) {
      press(static_cast<std::uint8_t>(key));
      say(Audio(640));
    }
    std::vector<std::size_t> order;
    for (std::size_t index = 0; index < spoken.packets.size(); ++index) {
      if (index % 7 != 5) order.push_back(index);
    }
    deliver(order);
    wait(100ms);
    EXPECT_EQ(keys_signalled(), has_events ? "110*#D" : "");
    EXPECT_EQ(keys_heard(played()), has_events ? "" : "110*#D");
  }
}

TEST_F(Transcoding, TonesBecomeEventsAndAreNotHeardAsWell) {
  const std::string keys = "1234567890*#ABCD55";
  for (const Format& to : {g729, pcmu}) {
    for (std::size_t offset = 0; offset < 160; offset += 23) {
      open(pcma, to, false, true);
      const Owned<dtmf_tx_state_t, dtmf_tx_free> keypad(dtmf_tx_init(nullptr));
      dtmf_tx_set_timing(keypad.get(), 70, 65);
      dtmf_tx_put(keypad.get(), keys.c_str(), -1);
      Audio audio(21000);
      dtmf_tx(keypad.get(), &audio[offset], 20000);
      say(audio);
      deliver_all();
      EXPECT_EQ(keys_signalled(), keys) << offset;
      EXPECT_EQ(keys_heard(played()), "") << offset;
      expect_unbroken_sequence();
    }
  }
}

TEST(Processors, NoneIsMadeForWhatCannotBeConverted) {
  EXPECT_TRUE(make_processor({.processing = Processing{pcma, pcmu}}));
  for (const Processing& processing : {Processing{{Codec::t38}, g729}, Processing{{Codec::t38}, {Codec::t38}},
                                       Processing{pcma, every(25, pcmu)}, Processing{every(0, pcma), pcmu}}) {
    EXPECT_FALSE(make_processor({.processing = processing}));
  }
}

TEST(RtpReader, SkipsSourcesExtensionAndPaddingAndRefusesWhatIsCutShort) {
  const Bytes packet{0xb1, 8, 0, 1, 0, 0, 0, 2, 0, 0, 0, 3, 9, 9, 9, 9, 0xbe, 0xde, 0, 1, 9, 9, 9, 9, 42, 0, 2};
  const auto payload = read_rtp(packet).value().payload;
  EXPECT_EQ(Bytes(payload.begin(), payload.end()), Bytes{42});
  for (std::size_t size = 0; size <= 25; ++size) EXPECT_FALSE(read_rtp(Packet(packet).first(size))) << size;
}

}  // namespace
}  // namespace varco::media::testing
