#include "tests/sbc/support/call_flow.hpp"

namespace varco::sbc::test {
namespace {

std::string origin_of(const sip::Message& message) {
  const std::string sdp = body(message);
  const std::size_t start = sdp.find("o=");
  return sdp.substr(start, sdp.find('\r', start) - start);
}

}  // namespace

TEST_F(CallFlow, HoldAndResumeCross) {
  auto call = answered_call();
  const std::string contact = text(call.b.invite, "Contact");
  const auto held = reinvite(call.a, call.b, call.a.sdp("8 101", 4000, "a=sendonly\r\n"),
                             call.b.sdp("8 101", 4000, "a=recvonly\r\n"));
  EXPECT_THAT(body(call.b.invite), HasSubstr("a=sendonly"));
  EXPECT_EQ(text(call.b.invite, "Contact"), contact);
  EXPECT_THAT(body(held), HasSubstr("a=recvonly"));
  EXPECT_NE(bridge().a.receives, bridge().b.receives);

  const auto resumed = reinvite(call.a, call.b, call.a.sdp(), call.b.sdp());
  EXPECT_NE(origin_of(resumed), origin_of(held));
  EXPECT_TRUE(bridge().a.receives && bridge().b.receives);
}

TEST_F(CallFlow, RefusedFaxLeavesTheVoiceCallUp) {
  auto call = answered_call();
  const media::Bridge before = bridge();
  call.b.send(Method::invite, call.b.sdp_with(t38));
  EXPECT_THAT(body(call.a.expect(Method::invite)), HasSubstr("m=image"));
  call.a.reply(488);
  call.a.expect(Method::ack);
  call.b.expect(488);
  EXPECT_EQ(bridge(), before);

  const auto fallback = reinvite(call.b, call.a, call.b.sdp("8"), call.a.sdp("8"));
  EXPECT_THAT(body(fallback), HasSubstr("RTP/AVP 8\r\n"));
}

TEST_F(CallFlow, FaxAnsweredWithAudioIsRefusedAndTheAudioGoesOn) {
  auto call = answered_call();
  call.b.send(Method::invite, call.b.sdp_with(t38));
  call.a.expect(Method::invite);
  call.a.reply(200, call.a.sdp("8 101", 5000));
  call.a.expect(Method::ack);
  call.b.expect(488);
  EXPECT_TRUE(bridge().a.receives && bridge().b.receives);
  EXPECT_EQ(bridge().a.remote.port, 5000);
  hang_up(call.a, call.b);
}

TEST_F(CallFlow, FaxIsRelayedAsUdptlOnTheSamePorts) {
  auto call = answered_call();
  const media::Bridge before = bridge();
  reinvite(call.b, call.a, call.b.sdp_with(t38), call.a.sdp_with(t38));
  EXPECT_EQ(bridge().a.protocol, media::Protocol::udptl);
  EXPECT_EQ(bridge().a.local, before.a.local);
}

TEST_F(CallFlow, OfferThatCannotBeReadLeavesTheSessionAsItWas) {
  auto call = answered_call();
  const media::Bridge before = bridge();
  call.b.send(Method::invite, call.b.sdp_with("m=video 4000 RTP/AVP 31\r\n"));
  call.b.expect(488);
  EXPECT_TRUE(call.a.quiet());
  EXPECT_EQ(bridge(), before);
}

TEST_F(CallFlow, GlareKeepsTheCallAndTheRetryWorks) {
  auto call = answered_call();
  const media::Bridge before = bridge();
  call.a.send(Method::invite, call.a.sdp("18 101"));
  const auto ours = call.b.expect(Method::invite);
  call.b.send(Method::invite, call.b.sdp("8 101", 5000));
  call.b.expect(491);
  call.b.reply(ours, 491);
  call.b.expect(Method::ack);
  call.a.expect(491);
  EXPECT_EQ(bridge(), before);

  wait(1s);
  reinvite(call.b, call.a, call.b.sdp("8 101", 5000), call.a.sdp());
  EXPECT_EQ(bridge().a.remote.port + bridge().b.remote.port, 9000);
}

TEST_F(CallFlow, SecondOfferFromTheSameSideGets500) {
  auto call = answered_call();
  call.a.send(Method::invite, call.a.sdp("18 101"));
  call.a.send(Method::update, call.a.sdp("8 101"));
  EXPECT_TRUE(call.a.expect(500).header("Retry-After"));
}

TEST_F(CallFlow, ReinviteWithoutSdpTakesItsOfferFromTheOtherSide) {
  auto call = answered_call();
  call.a.send(Method::invite);
  EXPECT_EQ(call.b.expect(Method::invite).body(), "");
  call.b.reply(200, call.b.sdp("18 8 101", 5000));
  EXPECT_THAT(body(call.a.expect(200)), HasSubstr("RTP/AVP 18 8 101"));
  call.b.repeat_last();
  EXPECT_TRUE(call.b.quiet());
  call.a.ack(call.a.sdp("18 101", 6000));
  EXPECT_THAT(body(call.b.expect(Method::ack)), HasSubstr("RTP/AVP 18 101"));
  EXPECT_EQ(bridge().a.remote.port + bridge().b.remote.port, 11000);
}

TEST_F(CallFlow, AckWithoutTheAnswerItOwesEndsTheCall) {
  auto call = answered_call();
  call.a.send(Method::invite);
  call.b.expect(Method::invite);
  call.b.reply(200, call.b.sdp());
  call.a.expect(200);
  call.a.ack();
  call.b.expect(Method::ack);
  call.b.expect(Method::bye);
  call.a.expect(Method::bye);
}

TEST_F(CallFlow, UpdateCrossesAsUpdateOrElseAsReinvite) {
  for (const Method onward : {Method::update, Method::invite}) {
    auto call = offered_call();
    if (onward == Method::invite) call.b.allow = "INVITE, ACK, CANCEL, BYE";
    answer(call);
    call.a.send(Method::update, call.a.sdp("18 101"));
    call.b.expect(onward);
    call.b.reply(200, call.b.sdp("18 101"));
    EXPECT_THAT(body(call.a.expect(200)), HasSubstr("RTP/AVP 18 101"));
    EXPECT_EQ(beta.count("ACK"), onward == Method::invite ? 3U : 1U);
  }
}

TEST_F(CallFlow, UnchangedOfferIsAnsweredHereWithTheSameVersion) {
  auto call = answered_call();
  const std::string offer = call.a.sdp("8 101", 5000);
  const auto first = reinvite(call.a, call.b, offer, call.b.sdp());
  call.a.send(Method::invite, offer);
  EXPECT_EQ(call.a.expect(200).body(), first.body());
  call.a.ack();
  EXPECT_TRUE(call.b.quiet());
}

TEST_F(CallFlow, CalleesReinviteWaitsForTheCallersAck) {
  auto call = offered_call();
  call.b.reply(200, call.b.sdp());
  call.b.expect(Method::ack);
  call.a.expect(200);
  call.b.send(Method::invite, call.b.sdp_with(t38));
  EXPECT_TRUE(call.a.quiet());
  call.a.ack();
  call.a.expect(Method::invite);
}

TEST_F(CallFlow, ReinviteThatOvertakesItsAckStandsForIt) {
  auto call = offered_call();
  call.b.reply(200, call.b.sdp());
  call.b.expect(Method::ack);
  call.a.expect(200);
  reinvite(call.a, call.b, call.a.sdp("18 101"), call.b.sdp("18 101"));
  wait(40s);
  EXPECT_TRUE(world.journal.records.empty());
}

TEST_F(CallFlow, CancelledReinviteEndsAsTheOtherSideDecides) {
  auto call = answered_call();
  const media::Bridge before = bridge();
  call.a.send(Method::invite, call.a.sdp("18 101", 5000));
  call.b.expect(Method::invite);
  call.b.reply(100);
  call.a.cancel();
  call.a.expect(200);
  call.b.expect(Method::cancel);
  call.b.reply_to_invite(487);
  call.a.expect(487);
  EXPECT_EQ(bridge(), before);
}

TEST_F(CallFlow, ByeDuringAReinviteEndsEverything) {
  auto call = answered_call();
  call.a.send(Method::invite, call.a.sdp("18 101"));
  call.b.expect(Method::invite);
  call.b.send(Method::bye);
  call.b.expect(200);
  call.a.expect(487);
  call.a.expect(Method::bye);
  call.b.reply_to_invite(200, call.b.sdp("18 101"));
  call.b.expect(Method::ack);
}

TEST_F(CallFlow, ReinviteThatFindsNoDialogEndsTheCall) {
  auto call = answered_call();
  call.a.send(Method::invite, call.a.sdp("18 101"));
  call.b.expect(Method::invite);
  call.b.reply(481);
  call.a.expect(500);
  call.a.expect(Method::bye);
}

TEST_F(CallFlow, ReinviteThatIsNeverAnsweredIsCancelled) {
  auto call = answered_call();
  call.a.send(Method::invite, call.a.sdp("18 101"));
  call.b.expect(Method::invite);
  call.b.reply(100);
  wait(60s);
  call.b.expect(Method::cancel);
}

TEST_F(CallFlow, OnlyASuccessfulReinviteMovesTheTarget) {
  auto call = answered_call();
  call.b.send(Method::invite, call.b.sdp("18 101"), {{"Contact", "<sip:refused@198.51.100.2>"}});
  call.a.expect(Method::invite);
  call.a.reply(488);
  call.a.expect(Method::ack);
  call.b.expect(488);
  call.a.send(Method::info, "Signal=1\r\n", {{"Content-Type", "application/dtmf-relay"}});
  EXPECT_EQ(call.b.expect(Method::info).request_uri(), "sip:198.51.100.2:5060");

  call.b.send(Method::update, {}, {{"Contact", "<sip:moved@198.51.100.2>"}});
  call.b.expect(200);
  call.a.send(Method::bye);
  EXPECT_EQ(call.b.expect(Method::bye).request_uri(), "sip:moved@198.51.100.2");
}

TEST_F(CallFlow, OfferPastTheBandwidthLimitIsRefusedAndTheCallStays) {
  configure({.beta = R"("max_kbps": 150)"});
  auto narrow = offered_call();
  narrow.b.reply(200, narrow.b.sdp("18 101"));
  narrow.a.expect(200);
  narrow.a.ack();
  answered_call();
  narrow.a.send(Method::invite, narrow.a.sdp("8 101"));
  narrow.a.expect(488);
  EXPECT_TRUE(world.journal.records.empty());
}

TEST_F(CallFlow, EmergencyCallersNewLocationGoesOnThoughTheMediaDoesNotChange) {
  const Headers located{{"Geolocation", "<https://lis.example/7>"}};
  for (const Method onward : {Method::update, Method::invite}) {
    Ends call{core.call("112"), beta.expect_call()};
    if (onward == Method::invite) call.b.allow = "INVITE, ACK, CANCEL, BYE";
    answer(call);
    call.a.send(Method::update, {}, located);
    call.a.expect(200);
    call.b.expect(onward);
    call.b.reply(491);
    if (onward == Method::invite) call.b.expect(Method::ack);
    wait(4s);
    EXPECT_EQ(text(call.b.expect(onward), "Geolocation"), "<https://lis.example/7>");
    call.b.reply(200);
  }
}

TEST_F(CallFlow, NewLocationOutlastsA422AndARetryAfterButA481EndsTheCall) {
  Ends call{core.call("112"), beta.expect_call()};
  answer(call);
  call.a.send(Method::update, {}, {{"Geolocation", "<https://lis.example/7>"}});
  call.a.expect(200);
  call.b.expect(Method::update);
  call.b.reply(422, {}, {{"Min-SE", "3600"}});
  wait(4s);
  call.b.expect(Method::update);
  call.b.reply(500, {}, {{"Retry-After", "9 (busy)"}});
  wait(8s);
  EXPECT_TRUE(call.b.quiet());
  wait(1s);
  EXPECT_EQ(text(call.b.expect(Method::update), "Geolocation"), "<https://lis.example/7>");
  call.b.reply(481);
  call.a.expect(Method::bye);
  EXPECT_EQ(record().rule, "RFC 3261 12.2.1.2");
}

}  // namespace varco::sbc::test
