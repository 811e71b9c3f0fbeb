#include "sbc/config/config.hpp"
#include "tests/sbc/support/call_flow.hpp"

namespace varco::sbc::test {
namespace {

Settings redundant(std::string beta = {}) {
  return {.beta = std::move(beta),
          .beta_addresses = R"("198.51.100.2:5060", "198.51.100.12:5060")",
          .default_route = R"("beta", "gamma")"};
}

}  // namespace

TEST_F(CallFlow, CallFailsOverAcrossAddressesAndThenPeers) {
  configure(redundant());
  End a = core.call(rome);
  beta.expect_call().reply(503);
  beta2.expect_call();
  world.fail_path(beta2.path);
  Ends call{a, gamma.expect_call()};
  EXPECT_EQ(call.b.invite.request_uri(), "sip:+390612345678@gamma.it;user=phone");
  answer(call);
  hang_up(call.a, call.b);
  EXPECT_EQ(record().out.peer, "gamma");
  EXPECT_THAT(world.journal.failovers, testing::ElementsAre("answered 503", "could not be reached"));
}

TEST_F(CallFlow, SilentAddressIsLeftAndItsLateAnswerIsHungUp) {
  configure(redundant());
  End a = core.call(rome);
  End slow = beta.expect_call();
  wait(3990ms);
  EXPECT_TRUE(beta2.received.empty());
  wait(10ms);
  Ends call{a, beta2.expect_call()};
  call.b.reply(100);
  slow.reply(180);
  slow.expect(Method::cancel);
  slow.reply_to_invite(200, slow.sdp());
  slow.expect(Method::ack);
  slow.expect(Method::bye);
  wait(10s);
  EXPECT_TRUE(gamma.received.empty());
  answer(call);
}

TEST_F(CallFlow, EmergencyStaysWithASlowAddressUntilADeadOneComesBack) {
  configure({.beta_addresses = redundant().beta_addresses});
  world.health.set_in_service(beta2.path.remote, false);
  Ends slow{core.call("112"), beta.expect_call()};
  wait(10s);
  answer(slow);

  core.call("112");
  beta.expect_call();
  wait(5s);
  EXPECT_TRUE(beta2.received.empty());
  world.health.set_in_service(beta2.path.remote, true);
  wait(3s);
  beta2.expect_call();
}

TEST_F(CallFlow, EmergencyCallersNewLocationFollowsItToTheNextCentre) {
  configure({.beta_addresses = redundant().beta_addresses});
  Ends first{core.call("112"), beta.expect_call()};
  first.b.reply(180);
  first.a.expect(180);
  first.a.send(Method::update, {}, {{"Geolocation", "<https://lis.example/7>"}});
  first.a.expect(200);
  first.b.expect(Method::update);
  first.b.reply(200);
  first.b.reply_to_invite(503);

  Ends call{first.a, beta2.expect_call()};
  answer(call);
  wait(500ms);
  EXPECT_EQ(text(call.b.expect(Method::update), "Geolocation"), "<https://lis.example/7>");
  call.b.reply(200);
}

TEST_F(CallFlow, SlowAddressIsNotLeftForAFullPeer) {
  configure({.beta = R"("max_calls": 1)", .default_route = R"("gamma", "beta")"});
  core.call(rome);
  gamma.expect_call().reply(503);
  beta.expect_call().reply(180);
  Ends slow{core.call(rome), gamma.expect_call()};
  wait(10s);
  answer(slow);
  EXPECT_EQ(world.journal.answered, 1U);
}

TEST_F(CallFlow, BusyIsNoReasonToFailOverButAServerErrorIsInAnEmergency) {
  configure(redundant());
  for (const int status : {486, 500}) {
    auto call = offered_call();
    call.b.reply(status);
    call.a.expect(status);
  }
  EXPECT_TRUE(beta2.received.empty());
  core.call("112");
  beta.expect_call().reply(500);
  beta2.expect_call();
}

TEST_F(CallFlow, FailoverAfterEarlyMediaGivesTheCallerTheNewAnswer) {
  configure(redundant());
  auto first = early_media_call();
  first.b.reply_to_invite(503);
  End second = beta2.expect_call();
  second.reply(200, second.sdp("18 101"));
  EXPECT_THAT(body(first.a.expect(200)), HasSubstr("RTP/AVP 18 101"));
  EXPECT_EQ(world.relay.pairs_in_use(), 2U);
}

TEST_F(CallFlow, DeadAddressesAreSkippedButAnEmergencyTriesThem) {
  configure({});
  world.health.set_in_service(beta.path.remote, false);
  core.call(rome).expect(503);
  EXPECT_TRUE(beta.received.empty());
  core.call("112");
  beta.expect_call();
}

TEST_F(CallFlow, FullPeerOverflowsToTheNextButTakesAnEmergency) {
  configure(redundant(R"("max_calls": 1)"));
  answered_call();
  core.call(rome);
  gamma.expect_call();
  core.call("112");
  beta.expect_call();
  EXPECT_TRUE(beta2.received.empty());
}

TEST_F(CallFlow, EmergencyTakesThePortsInReserve) {
  world.relay.pairs_per_address = 2;
  world.relay.emergency_reserve = 1;
  answered_call();
  core.call(rome).expect(503);
  core.call("112");
  beta.expect_call();
}

TEST_F(CallFlow, MassCallingIsGapped) {
  configure({.beta = R"("mass_calling_gap_ms": 1000)"});
  const std::string televote = "+39C82202894123";
  core.call(televote);
  beta.expect_call();
  core.call(televote).expect(480);
  wait(1s);
  core.call(televote);
  beta.expect_call();
}

TEST_F(CallFlow, LoadSharingTakesTheAddressesInTurn) {
  world.start(make_config(redundant(R"("load_sharing": true)")), 1);
  for (int i = 0; i < 10; ++i) core.call(rome);
  EXPECT_EQ(beta.count("INVITE"), 5U);
  EXPECT_EQ(beta2.count("INVITE"), 5U);
}

TEST_F(CallFlow, LargeRequestGoesByTcpWhereAgreedAndFallsBackToUdp) {
  const Headers large{{"Alert-Info", "<urn:alert:" + std::string(900, 'x') + ">"}};
  auto without_agreement = offered_call(large);
  EXPECT_EQ(beta.last_path.transport, sip::Transport::udp);
  without_agreement.b.reply(486);
  wait(1min);

  configure({.beta = R"("tcp_for_large_messages": true)"});
  offered_call();
  EXPECT_EQ(beta.last_path.transport, sip::Transport::udp);
  EXPECT_EQ(offered_call(large).b.invite.via().transport, "TCP");
  world.fail_path(beta.last_path);
  EXPECT_EQ(beta.last_path.transport, sip::Transport::udp);
  EXPECT_EQ(beta.expect_call().invite.via().transport, "UDP");
}

TEST_F(CallFlow, CallOutlivesTheRemovalOfItsPeer) {
  auto call = answered_call();
  world.reload(make_config({.beta_addresses = R"("198.51.100.12:5060")"}));
  hang_up(call.b, call.a);
  beta.call("+390212345678");
  EXPECT_EQ(world.journal.strangers, 1U);
}

TEST_F(CallFlow, CallWaitsForTheRoamingCheckAndCanBeCancelledMeanwhile) {
  configure({.top = R"("screening": {"roaming": {"url": "http://127.0.0.1:1/{number}"}})"});
  ScriptedPeer abroad(world, "198.51.100.4:5060", "world.example");
  const auto call_from_a_mobile = [&] {
    End caller = abroad.prepare_call("+390212345678", "+393351234567");
    caller.send(Method::invite, caller.sdp("8 18 101"));
    return caller;
  };
  End spoofed = call_from_a_mobile();
  End impatient = call_from_a_mobile();
  call_from_a_mobile();
  impatient.cancel();
  impatient.expect(200);
  impatient.expect(487);
  ASSERT_EQ(world.roaming_questions.size(), 3U);

  world.roaming_questions[0]({policies::Roaming::no, {}});
  world.roaming_questions[1]({policies::Roaming::yes, {}});
  spoofed.expect(403);
  EXPECT_TRUE(core.received.empty());
  world.roaming_questions[2]({policies::Roaming::yes, {}});
  core.expect_call();
}

}  // namespace varco::sbc::test
