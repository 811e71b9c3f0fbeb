#include "tests/sbc/support/call_flow.hpp"

namespace varco::sbc::test {

TEST_F(CallFlow, CallCrossesInTheFormOfSt769) {
  End a = core.call(rome, {}, "0 8 101");
  End b = beta.expect_call();
  EXPECT_EQ(core.count("SIP/2.0 100"), 1U);
  EXPECT_EQ(b.invite.request_uri(), "sip:+390612345678@beta.it;user=phone");
  EXPECT_EQ(b.invite.to().uri, "sip:+390612345678@beta.it;user=phone");
  EXPECT_EQ(b.invite.from().uri, "sip:+390212345678@alfa.it;user=phone");
  EXPECT_EQ(b.invite.max_forwards(), 69);
  EXPECT_THAT(body(b.invite), HasSubstr(" RTP/AVP 8 18 101\r\n"));

  b.reply(180);
  a.expect(180);
  b.reply(200, b.sdp("8 101", 5000));
  b.expect(Method::ack);
  EXPECT_THAT(body(a.expect(200)), HasSubstr("c=IN IP4 192.0.2.1\r\n"));
  a.ack();
  EXPECT_EQ(bridge().a.remote.port + bridge().b.remote.port, 9000);

  wait(10s);
  hang_up(b, a);
  EXPECT_EQ(record().released_by, ReleasedBy::callee);
  EXPECT_EQ(record().cause.value, 16);
  EXPECT_EQ(*record().ended - *record().answered, 10s);
  EXPECT_EQ(record().in.called, rome);
  EXPECT_EQ(record().out.called, "+390612345678");
  EXPECT_EQ(world.relay.pairs_in_use(), 0U);
}

TEST_F(CallFlow, NothingOfOneSideReachesTheOther) {
  auto call = answered_call({{"Record-Route", "<sip:192.0.2.2;lr>"}, {"User-Agent", "at 192.0.2.2"}},
                            {{"Record-Route", "<sip:198.51.100.2;lr>"}});
  reinvite(call.b, call.a, call.b.sdp("18 101"), call.a.sdp("18 101"));
  hang_up(call.a, call.b);
  // The scripted peers put their address into every Call-ID, tag and branch.
  for (const std::string& message : beta.received) EXPECT_THAT(message, Not(HasSubstr("192.0.2.")));
  for (const std::string& message : core.received) EXPECT_THAT(message, Not(HasSubstr("198.51.100.")));
  EXPECT_NE(call.a.dialog.remote.tag, call.b.dialog.remote.tag);
}

TEST_F(CallFlow, MalformedUriFromAnOperatorGets484WithCause28) {
  End caller = beta.call("0212345678");
  EXPECT_THAT(text(caller.expect(484), "Reason"), testing::StartsWith("Q.850;cause=28"));
  EXPECT_EQ(record().status, 484);
  EXPECT_TRUE(core.received.empty());
}

TEST_F(CallFlow, OfferWithoutAMandatoryCodecFromAnOperatorGets488) {
  beta.call("+390212345678", {}, "9").expect(488);
  EXPECT_EQ(world.relay.pairs_in_use(), 0U);
}

TEST_F(CallFlow, CoresInviteWithoutAnOfferGetsOneInThe200) {
  End a = core.prepare_call(rome);
  a.send(Method::invite, {}, with_100rel);
  End b = beta.expect_call();
  EXPECT_THAT(body(b.invite), HasSubstr("RTP/AVP 8 18 101"));
  EXPECT_THAT(body(b.invite), Not(HasSubstr("sendonly")));
  b.reply(183, b.sdp("8 101", 5000));
  const sip::Message progress = a.expect(183);
  EXPECT_EQ(body(progress) + text(progress, "RSeq"), "");
  b.reply(200);
  EXPECT_THAT(body(a.expect(200)), HasSubstr("RTP/AVP 8 18 101"));
  EXPECT_EQ(bridge().a.remote.port, 0);

  a.ack(a.sdp("8 101", 6000));
  EXPECT_EQ(bridge().a.remote.port, 6000);
  EXPECT_TRUE(bridge().a.sends && bridge().a.receives);
  b.expect(Method::ack);
  hang_up(a, b);
}

TEST_F(CallFlow, AckThatDoesNotAnswerOurFirstOfferEndsTheCall) {
  auto [a, b] = offerless_call();
  a.ack();
  a.expect(Method::bye);
  b.expect(Method::bye);
}

TEST_F(CallFlow, OperatorsInviteWithoutAnOfferGets488) {
  End a = beta.prepare_call("+390212345678");
  a.send(Method::invite);
  a.expect(488);
}

TEST_F(CallFlow, RepeatedInviteMakesNoSecondCall) {
  auto call = ringing_call();
  call.a.repeat_last();
  EXPECT_EQ(core.count("SIP/2.0 180"), 2U);
  EXPECT_EQ(beta.count("INVITE"), 1U);
}

TEST_F(CallFlow, InviteThatCameByTwoWaysGets482) {
  End a = core.prepare_call(rome);
  End twin = a;
  a.send(Method::invite, a.sdp());
  twin.send(Method::invite, twin.sdp());
  twin.expect(482);
  EXPECT_EQ(beta.count("INVITE"), 1U);
}

TEST_F(CallFlow, CallThatACoreProxyTurnsRoundIsASecondCall) {
  End from_beta = beta.call("+390212345678");
  End at_core = core.expect_call();
  End forwarded = core.prepare_call(rome);
  forwarded.dialog.call_id = at_core.dialog.call_id;
  forwarded.dialog.local_tag = at_core.dialog.remote.tag;
  forwarded.send(Method::invite, forwarded.sdp());
  End at_beta = beta.expect_call();
  at_beta.reply(486);
  forwarded.expect(486);
  at_core.reply(486);
  from_beta.expect(486);
}

TEST_F(CallFlow, FailureCrossesWithItsReason) {
  auto call = ringing_call();
  call.b.reply(486);
  call.b.expect(Method::ack);
  EXPECT_THAT(text(call.a.expect(486), "Reason"), HasSubstr("cause=17"));
  EXPECT_EQ(record().released_by, ReleasedBy::callee);
}

TEST_F(CallFlow, FailureAboutTheOtherHopIsNotPassedOnAsItIs) {
  for (const auto& [status, passed_on] : {std::pair{302, 480}, {401, 403}, {407, 403}, {420, 500}, {421, 500}}) {
    auto call = offered_call();
    call.b.reply(status);
    EXPECT_TRUE(call.a.expect(passed_on).header("Reason"));
  }
}

TEST_F(CallFlow, CancelEndsBothLegs) {
  auto call = ringing_call();
  call.a.cancel();
  call.a.expect(200);
  call.a.expect(487);
  EXPECT_THAT(text(call.b.expect(Method::cancel), "Reason"), HasSubstr("cause=31"));
  call.b.reply(200);
  call.b.reply_to_invite(487);
  call.b.expect(Method::ack);
  EXPECT_EQ(record().released_by, ReleasedBy::caller);
}

TEST_F(CallFlow, ByeInTheEarlyDialogCancels) {
  auto call = ringing_call();
  call.a.send(Method::bye);
  call.a.expect(200);
  call.a.expect(487);
  call.b.expect(Method::cancel);
}

TEST_F(CallFlow, SuccessThatCrossesOurCancelIsAcknowledgedAndHungUpThroughItsProxy) {
  configure({.beta_addresses = R"("198.51.100.2:5060", "198.51.100.12:5060")"});
  auto call = ringing_call();
  call.a.cancel();
  call.b.expect(Method::cancel);
  call.b.reply_to_invite(200, call.b.sdp(),
                         {{"Record-Route", "<sip:198.51.100.12;lr>"}, {"Contact", "<sip:b@10.9.9.9>"}});
  End proxy(beta2, call.b.dialog);
  for (const Method method : {Method::ack, Method::bye}) {
    const auto request = proxy.expect(method);
    EXPECT_EQ(request.request_uri(), "sip:b@10.9.9.9");
    EXPECT_EQ(text(request, "Route"), "<sip:198.51.100.12;lr>");
  }
  call.b.repeat_last();
  EXPECT_EQ(beta2.count("ACK"), 2U);
  EXPECT_EQ(beta2.count("BYE"), 1U);
  EXPECT_EQ(world.relay.pairs_in_use(), 0U);
}

TEST_F(CallFlow, EachLegHasItsOwnRouteSet) {
  auto call = offered_call({{"Record-Route", "<sip:192.0.2.2;lr>, <sip:10.0.0.1;lr>"}});
  call.b.reply(200, call.b.sdp(),
               {{"Record-Route", "<sip:10.1.1.1;lr>, <sip:198.51.100.2>"}, {"Contact", "<sip:b@b.it>"}});
  const auto ack = call.b.expect(Method::ack);
  EXPECT_EQ(ack.request_uri(), "sip:198.51.100.2") << "a strict router";
  EXPECT_THAT(ack.values("Route"), testing::ElementsAre("<sip:10.1.1.1;lr>", "<sip:b@b.it>"));
  EXPECT_EQ(call.a.expect(200).values("Record-Route").size(), 2U);
  call.a.ack();
  call.b.send(Method::bye);
  EXPECT_THAT(call.a.expect(Method::bye).values("Route"),
              testing::ElementsAre("<sip:192.0.2.2;lr>", "<sip:10.0.0.1;lr>"));
}

TEST_F(CallFlow, ContactOutsideThePeerGetsNoPacket) {
  auto call = answered_call({}, {{"Contact", "<sip:198.51.100.3:5060>"}});
  hang_up(call.a, call.b);
  EXPECT_TRUE(gamma.received.empty());
}

TEST_F(CallFlow, ByeToTheCallerWaitsForItsAck) {
  auto call = offered_call();
  call.b.reply(200, call.b.sdp());
  call.a.expect(200);
  call.b.send(Method::bye);
  wait(2s);
  EXPECT_TRUE(call.a.quiet());
  EXPECT_EQ(core.count("SIP/2.0 200"), 3U);
  call.a.ack();
  call.a.expect(Method::bye);
}

TEST_F(CallFlow, AnswerThatIsNeverAcknowledgedEndsBothLegs) {
  auto call = offered_call();
  call.b.reply(200, call.b.sdp());
  call.b.expect(Method::ack);
  call.a.expect(200);
  wait(32s);
  call.a.expect(Method::bye);
  EXPECT_THAT(text(call.b.expect(Method::bye), "Reason"), HasSubstr("cause=102"));
}

TEST_F(CallFlow, ByesThatCrossAreBothAnswered) {
  auto call = answered_call();
  call.a.send(Method::bye);
  call.b.expect(Method::bye);
  call.b.send(Method::bye);
  call.b.expect(200);
  EXPECT_EQ(record().released_by, ReleasedBy::caller);
}

TEST_F(CallFlow, AnswerWithoutSdpEndsTheCall) {
  auto call = offered_call();
  call.b.reply(200);
  call.b.expect(Method::ack);
  call.b.expect(Method::bye);
  call.a.expect(502);
}

TEST_F(CallFlow, EveryEndFreesThePorts) {
  world.relay.pairs_per_address = 2;
  for (int round = 0; round < 5; ++round) {
    auto cancelled = offered_call();
    cancelled.b.reply(100);
    cancelled.a.cancel();
    auto busy = offered_call();
    busy.b.reply(486);
    auto silent = offered_call();
    wait(32s);
    silent.a.expect(408);
    ASSERT_EQ(world.relay.pairs_in_use(), 0U);
  }
}

TEST_F(CallFlow, InfoCrossesAndItsAnswerComesBack) {
  auto call = answered_call();
  call.a.send(Method::info, "Signal=5\r\nDuration=160\r\n", {{"Content-Type", "application/dtmf-relay"}});
  EXPECT_EQ(call.b.expect(Method::info).body(), "Signal=5\r\nDuration=160\r\n");
  EXPECT_TRUE(call.a.quiet());
  call.b.reply(200);
  call.a.expect(200);
}

TEST_F(CallFlow, RequestsInTheDialogAreChecked) {
  auto call = answered_call();
  call.a.send(Method::refer);
  EXPECT_THAT(text(call.a.expect(405), "Allow"), HasSubstr("UPDATE"));
  call.a.send(Method::update, {}, {{"Require", "precondition"}});
  EXPECT_EQ(text(call.a.expect(420), "Unsupported"), "precondition");
  call.a.dialog.local_cseq = 1;
  call.a.send(Method::update);
  call.a.expect(500);
  call.a.dialog.local_tag = "another";
  call.a.send(Method::bye);
  call.a.expect(481);
  EXPECT_TRUE(call.b.quiet());
}

TEST_F(CallFlow, AnotherPeerCannotEndTheCall) {
  auto call = answered_call();
  End intruder(gamma, call.b.dialog);
  intruder.send(Method::bye);
  intruder.expect(481);
  EXPECT_TRUE(call.a.quiet());
}

TEST_F(CallFlow, FloodInOneDialogIsRefusedButItsByeIsNot) {
  auto call = answered_call();
  for (int i = 0; i < 600; ++i) call.a.send(Method::options);
  EXPECT_EQ(core.count("SIP/2.0 503"), 600U - 511U);
  call.a.send(Method::bye);
  call.b.expect(Method::bye);
}

TEST_F(CallFlow, OneCallIdMakesAtMostSixtyFourCalls) {
  for (int i = 0; i <= 64; ++i) {
    End a = core.prepare_call(rome);
    a.dialog.call_id = "the-same";
    a.send(Method::invite, a.sdp());
  }
  EXPECT_EQ(beta.count("INVITE "), 64U);
  EXPECT_EQ(core.count("SIP/2.0 482"), 1U);
}

TEST_F(CallFlow, TheSeventeenthForkIsIgnored) {
  auto call = offered_call();
  for (int fork = 1; fork <= 17; ++fork) {
    call.b.dialog.local_tag = "fork" + std::to_string(fork);
    call.b.reply_to_invite(180, {}, reliably(1));
  }
  EXPECT_EQ(beta.count("PRACK "), 16U);
}

TEST_F(CallFlow, SixteenProvisionalResponsesWaitForAPrackAndTheLastIsTheNewest) {
  auto call = offered_call({{"Require", "100rel"}});
  for (int i = 0; i < 30; ++i) call.b.reply(180);
  call.b.reply(182);
  for (int i = 0; i < 16; ++i) {
    call.a.prack(call.a.expect(180));
    call.a.expect(200);
  }
  call.a.expect(182);
}

TEST_F(CallFlow, AnOfferPastTheLimitOfLinesGets488) {
  std::string attributes;
  for (int i = 0; i < 400; ++i) attributes += "a=x\r\n";
  End a = core.prepare_call(rome);
  a.send(Method::invite, a.sdp("8 101", 4000, attributes));
  a.expect(488);
  EXPECT_THAT(record().reason, HasSubstr("400"));
}

}  // namespace varco::sbc::test
