#include "tests/sbc/support/call_flow.hpp"

namespace varco::sbc::test {
namespace {

// The border dies with its one call, and comes back with another number of shards.
void restart(World& world, const media::Bridge& ports) {
  const SavedCall saved = world.journal.saved.begin()->second;
  world.relay.release(ports.a.local);
  world.relay.release(ports.b.local);
  world.start(make_config(), 5);
  ASSERT_TRUE(world.shard_for(saved.caller.dialog.call_id).restore(saved, world.now()));
}

}  // namespace

TEST_F(CallFlow, SavedCallGoesOnUnderAnotherNumberOfShards) {
  auto call = answered_call();
  const media::Bridge before = bridge();
  wait(20s);
  restart(world, before);
  EXPECT_EQ(bridge().a, before.a);
  EXPECT_EQ(bridge().b, before.b);
  reinvite(call.b, call.a, call.b.sdp("18 101"), call.a.sdp("18 101"));
  hang_up(call.a, call.b);
  EXPECT_EQ(*record().ended - record().started, 20s);
}

TEST_F(CallFlow, OfferUnderWayAtAStopIsUndoneOnBothLegs) {
  for (const Method method : {Method::invite, Method::update}) {
    auto call = answered_call();
    call.a.send(method, call.a.sdp("18 101"));
    const sip::Message forgotten = call.b.expect(method);
    EXPECT_THAT(body(forgotten), HasSubstr(" 2 IN IP4"));
    world.shard_for(call.a.dialog.call_id).release_unanswered(world.now());
    call.a.expect(487);
    restart(world, bridge());

    const std::string restated = body(call.b.expect(Method::invite));
    EXPECT_THAT(restated, testing::AllOf(HasSubstr(" 3 IN IP4"), HasSubstr("RTP/AVP 8 ")));
    call.b.reply(forgotten, 200, call.b.sdp("18 101"));
    if (method == Method::invite) call.b.expect(Method::ack);
    call.b.reply(200, call.b.sdp());
    call.b.expect(Method::ack);
    hang_up(call.a, call.b);
  }
}

TEST_F(CallFlow, CallersLateAnswerIsTakenOrAskedForAfterARestart) {
  for (const bool ack_is_lost : {false, true}) {
    auto [caller, callee] = offerless_call();
    restart(world, bridge());

    if (!ack_is_lost) caller.ack(caller.sdp("8 101", 5000));
    caller.expect(Method::invite);
    ack_is_lost ? caller.reply(200, caller.sdp("8 101", 5000)) : caller.reply(491);
    caller.expect(Method::ack);
    EXPECT_THAT((std::array{bridge().a.remote.port, bridge().b.remote.port}), testing::Contains(5000));
    hang_up(caller, callee);
  }
}

TEST_F(CallFlow, CallEndsIfItsLostAnswerCannotBeHadAgain) {
  auto [caller, callee] = offerless_call();
  restart(world, bridge());
  for (const int status : {491, 488}) {
    caller.expect(Method::invite);
    caller.reply(status);
    caller.expect(Method::ack);
    wait(2s);
  }
  caller.expect(Method::bye);
  callee.expect(Method::bye);
}

}  // namespace varco::sbc::test
