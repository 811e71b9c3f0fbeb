#include "tests/sbc/support/call_flow.hpp"

namespace varco::sbc::test {
namespace {

std::uint16_t media_port_of(const media::Bridge& bridge, const ScriptedPeer& peer) {
  return (bridge.a.local.address.bits == peer.path.local.address.bits ? bridge.a : bridge.b).remote.port;
}

}  // namespace

TEST_F(CallFlow, CalleeGetsItsPrackThoughTheCallerHasNone) {
  auto call = offered_call();
  call.b.reply(183, call.b.sdp(), reliably(900000000));
  EXPECT_EQ(text(call.b.expect(Method::prack), "RAck"), "900000000 1 INVITE");
  const auto progress = call.a.expect(183);
  EXPECT_FALSE(progress.header("RSeq"));
  call.b.reply_to_invite(200);
  EXPECT_EQ(call.a.expect(200).body(), progress.body()) << "an unreliable answer has to be repeated";
}

TEST_F(CallFlow, CallerGetsReliableResponsesThoughTheCalleeHasNone) {
  auto call = offered_call(with_100rel);
  call.b.reply(183, call.b.sdp());
  const auto progress = call.a.expect(183);
  call.b.reply(200, call.b.sdp());
  call.b.expect(Method::ack);
  wait(2s);
  EXPECT_EQ(core.count("SIP/2.0 183"), 3U);
  EXPECT_TRUE(call.a.quiet()) << "the 200 waits for the PRACK of the answer";
  call.a.prack(progress);
  EXPECT_EQ(call.a.expect(200).method(), Method::prack);
  EXPECT_EQ(call.a.expect(200).to().tag, progress.to().tag);
}

TEST_F(CallFlow, PrackCanBeSwitchedOff) {
  configure({.core = R"("prack": false)", .beta = R"("prack": false)"});
  auto call = offered_call(with_100rel);
  EXPECT_FALSE(call.b.invite.has_token("Supported", "100rel"));
  call.b.reply(180);
  EXPECT_FALSE(call.a.expect(180).header("RSeq"));
  core.call(rome, {{"Require", "100rel"}}).expect(420);
}

TEST_F(CallFlow, CallerThatNeverSendsPrackLosesTheCall) {
  auto call = ringing_call(with_100rel);
  wait(32s);
  call.a.expect(500);
  call.b.expect(Method::cancel);
}

TEST_F(CallFlow, RackNamesTheRetriedInvite) {
  auto call = offered_call();
  call.b.reply(422, {}, {{"Min-SE", "3600"}});
  call.b.expect(Method::ack);
  EXPECT_EQ(call.b.expect(Method::invite).cseq().number, 2U);
  call.b.reply(183, call.b.sdp(), reliably(900000000));
  EXPECT_EQ(text(call.b.expect(Method::prack), "RAck"), "900000000 2 INVITE");
}

TEST_F(CallFlow, AckAndByeCountThePrack) {
  auto call = early_media_call();
  call.b.reply_to_invite(200);
  EXPECT_EQ(call.b.expect(Method::ack).cseq().number, 1U);
  call.a.expect(200);
  call.a.ack();
  world.shard_for(call.a.dialog.call_id).release_calls(world.now());
  EXPECT_EQ(call.b.expect(Method::bye).cseq().number, 3U);
}

TEST_F(CallFlow, PrackStopsTheRepeatsAndTheNextResponseHasTheNextNumber) {
  auto call = offered_call(with_100rel);
  call.b.reply(183, call.b.sdp(), reliably(7));
  const auto first = call.a.expect(183);
  call.a.prack(first);
  call.a.expect(200);
  call.b.repeat_last();
  call.b.reply(180, {}, reliably(8));
  const auto second = call.a.expect(180);
  EXPECT_EQ(std::stoul(text(second, "RSeq")), std::stoul(text(first, "RSeq")) + 1);
  call.a.prack(first);
  call.a.expect(481);
  call.a.prack(second);
  call.a.expect(200);
  wait(40s);
  EXPECT_EQ(core.count("SIP/2.0 18"), 2U);
  EXPECT_TRUE(call.a.quiet());
}

TEST_F(CallFlow, ReliableResponseOutOfOrderWaitsForItsRepeat) {
  auto call = early_media_call();
  call.b.reply_to_invite(180, {}, reliably(3));
  EXPECT_TRUE(call.b.quiet());
  EXPECT_TRUE(call.a.quiet());
}

TEST_F(CallFlow, EachProvisionalResponseKeepsItsCodeAndBody) {
  auto call = offered_call();
  call.b.reply(183);
  EXPECT_EQ(call.a.expect(183).body(), "");
  call.b.reply(180, call.b.sdp());
  EXPECT_THAT(body(call.a.expect(180)), HasSubstr("m=audio"));
  call.b.reply(181);
  EXPECT_EQ(call.a.expect(181).body(), "");
}

TEST_F(CallFlow, EarlyMediaFlowsBothWays) {
  early_media_call();
  const media::Bridge both = bridge();
  EXPECT_EQ(world.relay.destination(both.a.remote.address, both.a.local), both.b.remote);
  EXPECT_EQ(world.relay.destination(both.b.remote.address, both.b.local), both.a.remote);
}

TEST_F(CallFlow, SecondProgressMovesTheMediaButNotOurPort) {
  auto call = offered_call();
  call.b.reply(183, call.b.sdp("8 101", 4000));
  const auto progress = call.a.expect(183);
  const media::Bridge before = bridge();
  call.b.reply(183, call.b.sdp("8 101", 5000));
  EXPECT_EQ(media_port_of(bridge(), beta), 5000);
  EXPECT_EQ(bridge().a.local, before.a.local);
  EXPECT_EQ(bridge().b.local, before.b.local);
  call.b.reply(200);
  const auto success = call.a.expect(200);
  EXPECT_EQ(success.body(), progress.body());
  EXPECT_EQ(success.to().tag, progress.to().tag);
}

TEST_F(CallFlow, AnotherCodecInTheAnswerReachesTheCallerInADialogOfItsOwn) {
  for (const bool forked : {false, true}) {
    auto call = offered_call();
    call.b.reply(183, call.b.sdp("8 101"));
    const auto progress = call.a.expect(183);
    if (forked) call.b.dialog.local_tag = "fork";
    call.b.reply(200, call.b.sdp("18 101"));
    EXPECT_EQ(call.b.expect(Method::ack).to().tag, call.b.dialog.local_tag);
    const auto success = call.a.expect(200);
    EXPECT_THAT(body(success), HasSubstr("RTP/AVP 18 101"));
    EXPECT_NE(success.to().tag, progress.to().tag);
    call.a.ack();
    hang_up(call.a, call.b);
  }
}

TEST_F(CallFlow, ForksHaveTheirOwnPracksAndTheOneThatAnswersGetsTheMedia) {
  auto call = offered_call();
  End fork = call.b;
  fork.dialog.local_tag = "fork";
  call.b.reply(183, call.b.sdp("8 101", 4000), reliably(5));
  EXPECT_EQ(call.b.expect(Method::prack).to().tag, call.b.dialog.local_tag);
  fork.reply(183, fork.sdp("8 101", 5000), reliably(90));
  EXPECT_EQ(fork.expect(Method::prack).to().tag, "fork");
  EXPECT_EQ(media_port_of(bridge(), beta), 5000);

  call.b.reply_to_invite(200);
  call.b.expect(Method::ack);
  EXPECT_EQ(media_port_of(bridge(), beta), 4000);
  fork.reply_to_invite(200);
  EXPECT_EQ(fork.expect(Method::ack).to().tag, "fork");
  EXPECT_EQ(fork.expect(Method::bye).to().tag, "fork");
  EXPECT_EQ(media_port_of(bridge(), beta), 4000);
  EXPECT_TRUE(world.journal.records.empty());
}

TEST_F(CallFlow, ForkThatAnswersAfterAnothersFailureIsHungUp) {
  for (const int failure : {486, 422}) {
    auto call = offered_call();
    End late = call.b;
    late.dialog.local_tag += "late";
    call.b.reply(failure, {}, {{"Min-SE", "3600"}});
    call.b.expect(Method::ack);
    if (failure == 422) call.b.expect(Method::invite);
    late.reply_to_invite(200, late.sdp());
    EXPECT_EQ(late.expect(Method::ack).to().tag, late.dialog.local_tag);
    EXPECT_EQ(late.expect(Method::bye).to().tag, late.dialog.local_tag);
    EXPECT_EQ(world.journal.answered, 0U);
  }
}

TEST_F(CallFlow, UpdateBeforeTheAnswerCrossesAndMovesTheMedia) {
  auto call = early_media_call();
  call.b.send(Method::update, call.b.sdp("8 101", 5000));
  call.a.expect(Method::update);
  call.a.reply(200, call.a.sdp());
  EXPECT_THAT(body(call.b.expect(200)), HasSubstr("RTP/AVP 8 101"));
  call.b.reply_to_invite(200);
  EXPECT_EQ(call.a.expect(200).body(), "");
  EXPECT_EQ(media_port_of(bridge(), beta), 5000);
}

TEST_F(CallFlow, FirstAnswerRepeatedAfterAnUpdateIsIgnored) {
  auto call = early_media_call();
  call.a.send(Method::update, call.a.sdp("18 101"));
  call.b.expect(Method::update);
  call.b.reply(200, call.b.sdp("18 101", 5000));
  EXPECT_THAT(body(call.a.expect(200)), HasSubstr("RTP/AVP 18 101"));
  call.b.reply_to_invite(200, call.b.sdp("8 101", 4000));
  EXPECT_EQ(call.a.expect(200).body(), "");
  EXPECT_EQ(media_port_of(bridge(), beta), 5000);
}

TEST_F(CallFlow, CalleesUpdateIsAnsweredHereIfTheCallerCannotTakeOne) {
  auto call = offered_call();
  call.b.reply(183, call.b.sdp(), reliably(1));
  call.b.expect(Method::prack);
  call.a.expect(183);
  call.b.send(Method::update, call.b.sdp("18 101", 5000));
  EXPECT_THAT(body(call.b.expect(200)), HasSubstr("RTP/AVP 18 101\r\n"));
  EXPECT_EQ(media_port_of(bridge(), beta), 5000);
  call.b.reply_to_invite(200);
  EXPECT_THAT(body(call.a.expect(200)), HasSubstr("RTP/AVP 18 101\r\n"));
}

TEST_F(CallFlow, CallersUpdateIsAnsweredHereIfTheCalleeCannotTakeOne) {
  auto call = offered_call(with_100rel);
  const std::string answer = call.b.sdp();
  call.b.reply(183, answer);
  call.a.prack(call.a.expect(183));
  call.a.expect(200);
  call.a.send(Method::update, call.a.sdp("8 101", 5000));
  EXPECT_THAT(body(call.a.expect(200)), HasSubstr("RTP/AVP 8 101\r\n"));
  EXPECT_TRUE(call.b.quiet());
  call.b.reply(200, answer);
  call.a.expect(200);
  EXPECT_EQ(media_port_of(bridge(), core), 5000);
}

TEST_F(CallFlow, OfferBeforeTheFirstAnswerIsTooEarly) {
  auto call = ringing_call();
  call.a.send(Method::update, call.a.sdp());
  EXPECT_TRUE(call.a.expect(500).header("Retry-After"));
}

TEST_F(CallFlow, AnotherForkAnswersTheFirstOfferAfterAnUpdate) {
  auto call = early_media_call();
  call.b.send(Method::update, call.b.sdp("8 101", 5000));
  call.a.expect(Method::update);
  call.a.reply(200, call.a.sdp());
  call.b.expect(200);
  call.b.dialog.local_tag = "fork";
  call.b.reply_to_invite(200, call.b.sdp("18 101", 6000));
  EXPECT_THAT(body(call.a.expect(200)), HasSubstr("RTP/AVP 18 101"));
  EXPECT_EQ(media_port_of(bridge(), beta), 6000);
}

TEST_F(CallFlow, OfferInPrackIsCountedAndChangesNothing) {
  auto call = offered_call(with_100rel);
  call.b.reply(183, call.b.sdp());
  const auto progress = call.a.expect(183);
  call.a.prack(progress, call.a.sdp());
  EXPECT_EQ(call.a.expect(200).body(), progress.body());
  EXPECT_THAT(world.journal.broken_rules, testing::Contains("ST 769 7.4.4"));
}

TEST_F(CallFlow, RetriedInviteHasNoEarlyDialogToUpdate) {
  auto call = early_media_call();
  call.b.reply_to_invite(422, {}, {{"Min-SE", "3600"}});
  call.b.expect(Method::ack);
  call.b.expect(Method::invite);
  call.a.send(Method::update, call.a.sdp("8 101", 5000));
  EXPECT_TRUE(call.a.expect(500).header("Retry-After"));
  call.b.reply_to_invite(200, call.b.sdp("8 101", 6000));
  call.a.expect(200);
  EXPECT_EQ(media_port_of(bridge(), beta), 6000);
}

TEST_F(CallFlow, CallerCountsAfreshUnderANewTag) {
  auto call = early_media_call();
  call.b.reply_to_invite(200, call.b.sdp("18 101"));
  call.a.expect(200);
  call.a.ack();
  call.a.dialog.local_cseq = 1;
  call.a.send(Method::update);
  EXPECT_EQ(call.a.expect(200).cseq().number, 2U);
}

TEST_F(CallFlow, ChangedAnswerIsFollowedAfterARefusedUpdate) {
  auto call = early_media_call();
  call.a.send(Method::update, call.a.sdp("18 101"));
  call.b.expect(Method::update);
  call.b.reply(488);
  call.a.expect(488);
  call.b.reply_to_invite(200, call.b.sdp("8 101", 6000));
  call.a.expect(200);
  EXPECT_EQ(media_port_of(bridge(), beta), 6000);
}

TEST_F(CallFlow, ChangedAnswerIsFollowedAfterAnUpdateThatTheCalleeNeverSaw) {
  auto call = offered_call(with_100rel);
  call.b.reply(183, call.b.sdp());
  call.a.prack(call.a.expect(183));
  call.a.expect(200);
  call.a.send(Method::update, call.a.sdp("8 101", 5000));
  call.a.expect(200);
  call.b.reply(200, call.b.sdp("8 101", 6000));
  call.a.expect(200);
  EXPECT_EQ(media_port_of(bridge(), core), 5000);
  EXPECT_EQ(media_port_of(bridge(), beta), 6000);
}

TEST_F(CallFlow, ForkWithoutAUsableCodecLeavesAnUpdatedSessionAlone) {
  auto call = early_media_call();
  call.a.send(Method::update, call.a.sdp("8 101", 5000));
  call.b.expect(Method::update);
  call.b.reply(200, call.b.sdp("8 101", 6000));
  call.a.expect(200);
  End fork = call.b;
  fork.dialog.local_tag = "fork";
  fork.reply_to_invite(183, fork.sdp("9"));
  call.a.expect(183);
  call.b.reply_to_invite(200);
  call.a.expect(200);
  EXPECT_EQ(media_port_of(bridge(), core), 5000);
  EXPECT_EQ(media_port_of(bridge(), beta), 6000);
}

TEST_F(CallFlow, EndOfOneForkIsNotTheEndOfTheCallersDialog) {
  auto call = ringing_call();
  End fork = call.b;
  fork.dialog.local_tag = "fork";
  fork.reply_to_invite(199);
  EXPECT_TRUE(call.a.quiet());
  call.a.send(Method::info);
  EXPECT_EQ(call.b.expect(Method::info).to().tag, call.b.dialog.local_tag);
}

}  // namespace varco::sbc::test
