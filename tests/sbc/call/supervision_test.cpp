#include "tests/sbc/support/call_flow.hpp"

namespace varco::sbc::test {
namespace {

constexpr const char* unchecked = R"("session_check_s": 0)";

Headers timer_of(const std::string& value) { return {{"Supported", "timer"}, {"Session-Expires", value}}; }

}  // namespace

TEST_F(CallFlow, OptionsCheckEndsTheCallOnlyOnTheStatusesOfSt769) {
  configure({.core = unchecked});
  for (const int status : {200, 405, 483, 500, 503, 404, 408, 480, 481}) {
    auto call = answered_call();
    wait(90s);
    call.b.expect(Method::options);
    call.b.reply(status);
    const bool ends = status == 404 || status == 408 || status == 480 || status == 481;
    EXPECT_EQ(call.a.quiet(), !ends) << status;
    if (!ends) hang_up(call.a, call.b);
  }
}

TEST_F(CallFlow, SilenceAfterACheckEndsTheCallOnBothLegs) {
  configure({.core = unchecked});
  auto call = answered_call();
  wait(121s);
  world.fail_path(beta.path);
  EXPECT_TRUE(call.a.quiet()) << "an ICMP error is not yet 32 s of silence";
  wait(1s);
  EXPECT_THAT(text(call.a.expect(Method::bye), "Reason"), HasSubstr("cause=102"));
  call.b.expect(Method::options);
  call.b.expect(Method::bye);
  EXPECT_EQ(record().rule, "ST 769 7.7.1.1.1");
}

TEST_F(CallFlow, PeersOwnCheckIsAnsweredHereAndDoesForOurs) {
  configure({.core = unchecked});
  auto call = answered_call();
  for (int i = 0; i < 5; ++i) {
    wait(60s);
    call.b.send(Method::options);
    call.b.expect(200);
  }
  EXPECT_TRUE(call.a.quiet());
  EXPECT_EQ(beta.count("OPTIONS"), 0U);
}

TEST_F(CallFlow, UpdateCheckRetriesA491AndEndsTheCallOnAnyOtherFailure) {
  configure({.core = unchecked, .beta = R"("session_check_method": "update")"});
  auto call = answered_call();
  wait(90s);
  call.b.expect(Method::update);
  call.b.reply(491);
  wait(2090ms);
  EXPECT_TRUE(call.b.quiet()) << "we own the Call-ID";
  wait(1910ms);
  call.b.expect(Method::update);
  call.b.reply(200);
  wait(90s);
  call.b.expect(Method::update);
  call.b.reply(405);
  call.a.expect(Method::bye);
}

TEST_F(CallFlow, IntervalTooSmallForTheCalleeIsRaisedWithTheSamePeer) {
  configure({.beta = R"("session_expires_s": 600)", .default_route = R"("beta", "gamma")"});
  auto call = offered_call();
  EXPECT_EQ(text(call.b.invite, "Session-Expires"), "600");
  EXPECT_TRUE(call.b.invite.has_token("Supported", "timer"));
  EXPECT_FALSE(call.b.invite.header("Require"));
  call.b.reply(422, {}, {{"Min-SE", "1800"}});
  call.b.expect(Method::ack);
  const auto again = call.b.expect(Method::invite);
  EXPECT_EQ(again.cseq().number, 2U);
  EXPECT_EQ(text(again, "Session-Expires"), "1800");
  EXPECT_EQ(text(again, "Min-SE"), "1800");
  answer(call);
  EXPECT_TRUE(gamma.received.empty());
}

TEST_F(CallFlow, IntervalTooSmallForUsGets422ButNotInAnEmergency) {
  configure({.core = R"("min_session_expires_s": 600)"});
  EXPECT_EQ(text(core.call(rome, timer_of("90")).expect(422), "Min-SE"), "600");
  core.call("112", timer_of("30"));
  EXPECT_THAT(std::string(beta.expect_call().invite.request_uri()), HasSubstr("C97"));
}

TEST_F(CallFlow, CallerThatRefreshesKeepsTheCallAndOneThatStopsLosesIt) {
  configure({.core = unchecked, .beta = unchecked});
  auto call = offered_call(timer_of("90"));
  call.b.reply(200, call.b.sdp());
  const auto success = call.a.expect(200);
  call.a.ack();
  EXPECT_EQ(text(success, "Session-Expires"), "90;refresher=uac");
  EXPECT_EQ(text(success, "Require"), "timer");
  for (int i = 0; i < 10; ++i) {
    wait(45s);
    call.a.send(Method::update, {}, timer_of("90;refresher=uac"));
    call.a.expect(200);
  }
  wait(59s);
  EXPECT_TRUE(call.a.quiet());
  wait(1s);
  call.a.expect(Method::bye);
}

TEST_F(CallFlow, CallerWithoutTimersIsNeverRequiredToHaveThem) {
  auto call = offered_call({{"Session-Expires", "90"}});
  call.b.reply(200, call.b.sdp());
  const auto success = call.a.expect(200);
  EXPECT_EQ(text(success, "Session-Expires"), "90;refresher=uas");
  EXPECT_FALSE(success.header("Require"));
}

TEST_F(CallFlow, OurRefreshThatFailsEndsTheCall) {
  configure({.core = unchecked, .beta = unchecked});
  for (const int status : {0, 408, 481}) {
    auto call = answered_call(timer_of("90;refresher=uas"));
    wait(45s);
    EXPECT_EQ(text(call.a.expect(Method::update), "Session-Expires"), "90;refresher=uac");
    if (status != 0) call.a.reply(status);
    if (status == 0) wait(32s);
    call.a.expect(Method::bye);
    call.b.expect(Method::bye);
  }
}

TEST_F(CallFlow, RefreshWithoutUpdateIsAReinviteWhoseVersionFollowsItsContent) {
  configure({.core = unchecked, .beta = unchecked});
  auto call = offered_call();
  call.b.allow = "INVITE, ACK, CANCEL, BYE";
  const std::string answer = call.b.sdp("18 101");
  call.b.reply(200, answer, {{"Session-Expires", "90;refresher=uac"}});
  call.b.expect(Method::ack);
  call.a.expect(200);
  call.a.ack();

  std::string sent = body(call.b.invite);
  for (int i = 0; i < 2; ++i) {
    wait(45s);
    const std::string refresh = body(call.b.expect(Method::invite));
    const auto head = [](const std::string& sdp) { return sdp.substr(0, sdp.find("s=")); };
    EXPECT_EQ(head(refresh) == head(sent), refresh == sent);
    sent = refresh;
    call.b.reply(200, answer, {{"Session-Expires", "90;refresher=uac"}});
    call.b.expect(Method::ack);
  }
  EXPECT_TRUE(call.a.quiet());
}

TEST_F(CallFlow, RingingEndsAtTheTimeout) {
  auto call = ringing_call();
  wait(180s);
  EXPECT_THAT(text(call.a.expect(480), "Reason"), HasSubstr("cause=19"));
  call.b.expect(Method::cancel);
}

TEST_F(CallFlow, MaximumDurationEndsAnyCallButAnEmergency) {
  configure({.core = unchecked, .beta = R"("session_check_s": 0, "max_duration_s": 600)"});
  auto call = answered_call();
  Ends emergency{core.call("112"), beta.expect_call()};
  emergency.b.reply(182);
  emergency.a.expect(182);
  wait(599s);
  EXPECT_TRUE(call.a.quiet());
  answer(emergency);
  wait(1h);
  call.a.expect(Method::bye);
  call.b.expect(Method::bye);
  hang_up(emergency.a, emergency.b);
}

TEST_F(CallFlow, MediaInactivityEndsTheCallButHoldAndRingingDoNot) {
  configure({.core = unchecked, .beta = unchecked, .top = R"("media": {"inactivity_s": 10})"});
  world.relay.default_stream = {};
  auto call = ringing_call();
  wait(15s);
  answer(call);
  wait(9s);
  reinvite(call.a, call.b, call.a.sdp("8 101", 4000, "a=inactive\r\n"), call.b.sdp("8 101", 4000, "a=inactive\r\n"));
  wait(30s);
  reinvite(call.a, call.b, call.a.sdp(), call.b.sdp());
  wait(9s);
  EXPECT_TRUE(call.a.quiet());
  wait(2s);
  call.a.expect(Method::bye);
  call.b.expect(Method::bye);
}

}  // namespace varco::sbc::test
