// ST 769 §7.7.2.1.
#include "tests/sbc/media/negotiation.hpp"

namespace varco::sbc::negotiation {
namespace {

class Fax : public Negotiation {
 protected:
  // What the relay does with the caller's leg and with the callee's.
  [[nodiscard]] std::string carried() const {
    const auto name = [](const media::Leg& leg) { return leg.protocol == media::Protocol::udptl ? "udptl" : "rtp"; };
    return fmt::format("{} {} {}", name(bridge().a), bridge().processing ? "converted" : "-", name(bridge().b));
  }
};

TEST_F(Fax, FlowASpeechTurnsIntoT38OnTheSamePorts) {
  for (const auto* codec : {"18 101", "8 101"}) {
    const auto voice = connect(core(), beta(), "8 18 101", codec);
    const auto fax = exchange(callee, t38, t38);
    EXPECT_EQ(m_lines(fax.offer) + " / " + m_lines(fax.answer), "image P t38 / image P t38");
    EXPECT_TRUE(has(fax.offer, "a=T38MaxBitRate:9600\r\na=T38FaxMaxDatagram:200\r\n"));
    EXPECT_EQ(port_of(fax.offer), port_of(voice.answer));
    EXPECT_EQ(carried(), "udptl - udptl");
    EXPECT_EQ(m_lines(exchange(caller, audio("8 101"), audio("8 101")).offer), "audio P 8 101");
    EXPECT_EQ(carried(), "rtp - rtp");
    EXPECT_TRUE(session.report(now).fax);
  }
}

TEST_F(Fax, FlowsBAndCUpspeedEndsTranscodingAndT38MayFollow) {
  connect(core(), beta(), "8 101", "18 101");
  const auto upspeed = exchange(callee, audio("8 101", "a=silenceSupp:off - - - -\r\n"), audio("8 101"));
  EXPECT_EQ(m_lines(upspeed.offer), "audio P 8 101");
  EXPECT_TRUE(has(upspeed.offer, "a=silenceSupp:off"));
  EXPECT_EQ(carried(), "rtp - rtp");
  EXPECT_EQ(bridge().b.codec_bitrate, 64000U);
  exchange(callee, t38, t38);
  EXPECT_EQ(carried(), "udptl - udptl");
}

TEST_F(Fax, FlowDFallsBackAfterARefusalOrADeclinedLine) {
  connect(core(), beta());
  offer(callee, t38);
  session.rollback();
  EXPECT_EQ(m_lines(exchange(callee, audio("8"), audio("8")).answer), "audio P 8");

  EXPECT_EQ(m_lines(exchange(callee, t38, "m=image 0 udptl t38\r\n").answer), "image 0 t38");
  EXPECT_EQ(m_lines(exchange(callee, audio("8"), audio("8")).answer), "audio P 8");
  EXPECT_TRUE(relay.destination({0xc0000214}, bridge().b.local));
  EXPECT_FALSE(session.report(now).fax);
}

TEST_F(Fax, FlowDTheFallbackCrossesEvenIfItRepeatsWhatIsInForce) {
  connect(core(), beta());
  offer(callee, t38);
  session.rollback();
  EXPECT_FALSE(session.answer_if_unchanged(callee, sdp_of(callee, audio("8 101"))));
  exchange(callee, audio("8 101"), audio("8 101"));
  EXPECT_TRUE(session.answer_if_unchanged(callee, sdp_of(callee, audio("8 101")))) << "now it is only a refresh";
}

TEST_F(Fax, FlowETheGatewayAnswersAndAG711CoreHearsNothingOfIt) {
  const auto voice = connect(beta(), core({.fax = policies::FaxMode::gateway}));
  const auto outcome = granted(try_offer(caller, audio("8", "", 0) + t38));
  EXPECT_TRUE(outcome.answered_here);
  EXPECT_EQ(m_lines(outcome.sdp), "audio 0 8, image P t38");
  EXPECT_TRUE(has(outcome.sdp, "a=T38MaxBitRate:9600"));
  EXPECT_EQ(carried(), "udptl converted rtp");
  EXPECT_EQ(bridge().processing->t38, (media::T38Options{.max_bitrate = 9600, .max_datagram = 200}));
  EXPECT_EQ(session.current_sdp(callee), voice.offer);

  EXPECT_TRUE(granted(try_offer(callee, audio("8"))).answered_here) << "the core's own upspeed";
  EXPECT_EQ(m_lines(offer(callee, audio("0 8"))), "audio P 8") << "the law that the gateway runs in";
  EXPECT_EQ(carried(), "udptl converted rtp");
  const auto back = exchange(caller, audio("8 101") + "m=image 0 udptl t38\r\n", audio("8 101"));
  EXPECT_EQ(m_lines(back.offer) + " / " + m_lines(back.answer), "audio P 8 101 / audio P 8 101, image 0 t38");
  EXPECT_EQ(carried(), "rtp - rtp");
  EXPECT_TRUE(session.report(now).fax_gateway);
}

TEST_F(Fax, FlowEAG729CoreIsFirstMovedToG711) {
  connect(beta(), core({.fax = policies::FaxMode::gateway}), "18 8 101", "18 101");
  const auto sent = exchange(caller, t38, audio("8 101"));
  EXPECT_EQ(m_lines(sent.offer) + " / " + m_lines(sent.answer), "audio P 8 101 / image P t38");
  EXPECT_EQ(carried(), "udptl converted rtp");
}

TEST_F(Fax, FlowEFallsBackBySettingOrAtTheLimit) {
  connect(beta(), core({.fax = policies::FaxMode::fallback}));
  EXPECT_EQ(refusal(try_offer(caller, t38)), "488 the core has no T.38: fall back to G.711");
  relay.max_processed = 0;
  connect(beta(), core({.fax = policies::FaxMode::gateway}));
  EXPECT_EQ(refusal(try_offer(caller, t38)), "488 the limit on fax gateway calls is reached");
  EXPECT_EQ(m_lines(exchange(caller, audio("8"), audio("8")).answer), "audio P 8");
}

TEST_F(Fax, FlowFStaysInG711AndAnImageLineInTheFirstOfferIsDeclined) {
  open(beta(), core());
  const auto sent = exchange(caller, t38 + audio("8 18 101"), audio("8 101"));
  EXPECT_EQ(m_lines(sent.offer) + " / " + m_lines(sent.answer), "audio P 8 18 101 / image 0 t38, audio P 8 101");
  EXPECT_EQ(carried(), "rtp - rtp");
  session.answered(now);
  EXPECT_EQ(session.answer_if_unchanged(caller, sdp_of(caller, t38 + audio("8 18 101"))), sent.answer);
}

TEST_F(Fax, TwoLinesCrossInOrderAndTheAudioLineIsIgnoredWhateverItsPort) {
  for (const int port : {0, 4000}) {
    connect(delta(), beta({.fax = policies::FaxMode::fallback}));
    const auto sent = exchange(caller, audio("8 101", "", port) + t38, "m=audio 0 RTP/AVP 8\r\n" + t38);
    EXPECT_TRUE(has(sent.offer, "m=audio 0 RTP/AVP 8 101\r\nm=image "));
    EXPECT_EQ(m_lines(sent.answer), "audio 0 8 101, image P t38");
    EXPECT_EQ(carried(), "udptl - udptl");
    EXPECT_EQ(bridge().a.remote.port, 6000);
  }
}

TEST_F(Fax, APeerGetsTheNumberOfLinesThatItNeedsAndKeepsThem) {
  connect(beta(), core({.fax_lines = policies::FaxLines::image}));
  auto sent = exchange(caller, audio("8", "", 0) + t38, t38);
  EXPECT_EQ(m_lines(sent.offer) + " / " + m_lines(sent.answer), "image P t38 / audio 0 8, image P t38");

  connect(beta(), core({.fax_lines = policies::FaxLines::audio_and_image}));
  sent = exchange(caller, t38, t38);
  EXPECT_EQ(m_lines(sent.offer) + " / " + m_lines(sent.answer), "audio 0 8, image P t38 / image P t38");
  EXPECT_EQ(m_lines(offer(caller, audio("8 101"))), "audio P 8 101, image 0 t38");
}

}  // namespace
}  // namespace varco::sbc::negotiation
