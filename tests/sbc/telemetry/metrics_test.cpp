#include <gmock/gmock.h>

#include "sbc/media/media_report.hpp"
#include "sbc/metrics/metrics_tap.hpp"
#include "tests/sbc/support/sample_call.hpp"

namespace varco::sbc {
namespace {

using namespace std::chrono_literals;

class PeerFigures : public testing::Test {
 protected:
  void unanswered_call(std::uint8_t cause) {
    CallSummary call = sample_call();
    call.alerted = call.answered = std::nullopt;
    call.cause = {cause};
    call.released_by = ReleasedBy::callee;
    tap.call_became_active(call);
    tap.call_ended(call, {});
  }

  void pass(std::chrono::seconds time) {
    for (const WallTime end = now + time; now < end; now += History::step) metrics.history().add(metrics.sample(now));
  }

  Figures recent(const Selection& selection) { return metrics.history().recent(metrics.sample(now), selection); }

  Metrics metrics;
  MetricsTap tap{metrics};
  WallTime now = sample_start;
};

TEST_F(PeerFigures, ABusyLineIsEffectiveAndACongestedOneIsNot) {
  pass(10s);
  tap.call_became_active(sample_call());
  tap.call_answered(sample_call());
  unanswered_call(17);
  unanswered_call(19);
  unanswered_call(34);
  for (const Selection& selection : {Selection{"beta"}, Selection{"core"}, Selection{}}) {
    EXPECT_EQ(recent(selection).answer_ratio, 0.25);
    EXPECT_EQ(recent(selection).network_effectiveness_ratio, 0.75);
    EXPECT_EQ(recent(selection).attempts_per_second, 0.4);
  }
  EXPECT_EQ(recent({"beta"}).post_dial_delay_s, 1.0);
  EXPECT_EQ(recent({"beta", Selection::Direction::in}).answer_ratio, std::nullopt);
}

TEST_F(PeerFigures, ForgetAfterFiveMinutesAndKeepFifteenForTheCharts) {
  pass(1min);
  unanswered_call(34);
  pass(298s);
  EXPECT_EQ(recent({"beta"}).network_effectiveness_ratio, 0.0);
  pass(2s);
  EXPECT_EQ(recent({"beta"}).network_effectiveness_ratio, std::nullopt);
  pass(20min);
  EXPECT_EQ(metrics.history().series({}).size(), 450);
}

TEST_F(PeerFigures, AFailoverCountsAgainstTheFirstPeerAndMovesTheCall) {
  pass(2s);
  CallSummary call = sample_call();
  tap.call_became_active(call);
  tap.failed_over(call);
  call.out.peer = "gamma";
  tap.call_answered(call);
  EXPECT_EQ(recent({"beta"}).network_effectiveness_ratio, 0.0);
  EXPECT_EQ(recent({"beta"}).active, 0);
  EXPECT_EQ(recent({"gamma"}).active, 1);
  EXPECT_EQ(recent({}).answer_ratio, 1.0);
  tap.call_ended(call, {});
  EXPECT_EQ(recent({"gamma"}).active, 0);
}

TEST_F(PeerFigures, QualityIsThatOfWhatThePeerSent) {
  pass(2s);
  MediaReport media;
  media.callee.received = {.packets = 95, .loss_percent = 5, .jitter_ms = 20, .mos = 3.5};
  tap.call_became_active(sample_call());
  tap.call_ended(sample_call(), media);
  EXPECT_EQ(recent({"beta"}).mos, 3.5);
  EXPECT_EQ(recent({"beta"}).loss_ratio, 0.05);
  EXPECT_EQ(recent({"beta"}).jitter_s, 0.02);
  EXPECT_EQ(recent({"core"}).mos, std::nullopt);
}

}  // namespace
}  // namespace varco::sbc
