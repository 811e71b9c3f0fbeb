#include "tests/sbc/media/negotiation.hpp"

namespace varco::sbc::negotiation {
namespace {

class Activity : public Negotiation {
 protected:
  static constexpr auto limit = 60s;

  media::StreamStatistics& from(Side side) {
    return relay.streams[side == caller ? bridge().a.local : bridge().b.local];
  }
  void last_heard(Side side, std::chrono::seconds ago) { from(side) = {.packets = 100, .idle = ago}; }

  bool ends_after(std::chrono::seconds time) {
    now += time;
    return session.check(now, limit).ended.has_value();
  }
};

TEST_F(Activity, SilenceFromBothSidesEndsTheCallAtTheLimit) {
  connect(core(), beta());
  now += 100s;
  last_heard(caller, 65s);
  last_heard(callee, 59s);
  const auto waiting = session.check(now, limit);
  EXPECT_FALSE(waiting.ended);
  EXPECT_EQ(waiting.next_check, now + 1s);
  last_heard(callee, 60s);
  const auto ended = session.check(now + 1s, limit).ended.value();
  EXPECT_EQ(ended.reason, "no RTP from either side for 60 s");
  EXPECT_EQ(ended.rule.text, "ST 769 7.6.2");
}

TEST_F(Activity, RingingDoesNotCount) {
  open(core(), beta());
  exchange(caller, audio("8 101"), audio("8 101"));
  EXPECT_FALSE(ends_after(150s));
  session.answered(now);
  EXPECT_FALSE(ends_after(59s));
  EXPECT_TRUE(ends_after(1s));
}

TEST_F(Activity, HoldAndFaxDoNotCountAndTheClockRestartsAfterThem) {
  for (const auto& pause :
       {audio("8", "a=sendonly\r\n"), audio("8", "a=inactive\r\n"), audio("8", "c=IN IP4 0.0.0.0\r\n"), t38}) {
    connect(core(), beta());
    exchange(caller, pause, pause == t38 ? t38 : audio("8"));
    last_heard(caller, 0s);
    last_heard(callee, 600s);
    EXPECT_FALSE(ends_after(600s)) << pause;
    last_heard(caller, 600s);
    EXPECT_FALSE(ends_after(0s)) << pause;
    exchange(caller, audio("8"), audio("8"));
    EXPECT_FALSE(ends_after(59s)) << pause;
    EXPECT_TRUE(ends_after(1s)) << pause;
    EXPECT_FALSE(session.report(now).one_way_audio) << pause;
  }
}

TEST_F(Activity, ADeclinedStreamCounts) {
  connect(core(), beta());
  exchange(caller, t38, "m=image 0 udptl t38\r\n");
  EXPECT_FALSE(ends_after(59s));
  EXPECT_TRUE(ends_after(1s));
}

TEST_F(Activity, ARenegotiationDoesNotKeepASilentCallAlive) {
  connect(core(), beta());
  EXPECT_FALSE(ends_after(50s));
  exchange(caller, audio("8 101"), audio("8 101"));
  EXPECT_TRUE(ends_after(10s));
}

TEST_F(Activity, OneWayAudioIsRememberedAndEndsNothing) {
  connect(core(), beta());
  last_heard(caller, 0s);
  last_heard(callee, 9s);
  EXPECT_FALSE(ends_after(100s));
  EXPECT_FALSE(session.report(now).one_way_audio);
  last_heard(callee, 90s);
  EXPECT_FALSE(ends_after(60s));
  last_heard(callee, 0s);
  EXPECT_TRUE(session.report(now).one_way_audio);
}

TEST_F(Activity, ASideThatNeverSendsIsNoticedInAShortCall) {
  connect(core(), beta());
  last_heard(callee, 0s);
  EXPECT_FALSE(session.report(now + 2s).one_way_audio);
  EXPECT_TRUE(session.report(now + 3s).one_way_audio);
}

TEST_F(Activity, TheReportRatesEachStreamWithTheWorseCodec) {
  connect(core(), beta(), "8 101", "18 101");
  from(caller) = {.packets = 980, .expected = 1000, .lost = 20, .mean_jitter = 4ms};
  from(caller).report = {.fraction_lost = 64, .jitter = 2500us};
  const auto report = session.report(now);
  EXPECT_EQ(report.caller.codec + " " + report.callee.codec, "PCMA G729");
  EXPECT_TRUE(report.transcoded);
  const StreamReport& stream = report.caller.received;
  EXPECT_DOUBLE_EQ(stream.loss_percent, 2);
  EXPECT_DOUBLE_EQ(stream.jitter_ms, 4);
  EXPECT_NEAR(stream.mos.value(), 3.79, 0.01);  // R = 93.2 - 11 - 84 * 2 / 21
  EXPECT_EQ(stream.reported_loss_percent, 25);
  EXPECT_EQ(stream.reported_jitter_ms, 2.5);
  EXPECT_FALSE(report.callee.received.mos) << "nothing came";
}

}  // namespace
}  // namespace varco::sbc::negotiation
