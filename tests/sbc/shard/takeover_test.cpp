#include "sbc/shard/held_messages.hpp"
#include "tests/sbc/support/call_flow.hpp"

namespace varco::sbc::test {
namespace {

class Takeover : public CallFlow {
 protected:
  static constexpr const char* no_checks = R"("session_check_s": 0)";

  void stand_by() {
    for (const auto& shard : world.shards) shard->stand_by(world.now());
  }
  void take_charge() {
    for (const auto& [id, saved] : std::map(world.journal.saved)) {
      EXPECT_TRUE(world.shard_for(saved.caller.dialog.call_id).restore(saved, world.now()));
    }
    for (const auto& shard : world.shards) shard->take_charge(world.now());
  }
  void move_calls(sip::Duration gap) {
    stand_by();
    wait(gap);
    take_charge();
  }
  void expect_release_between(Ends& call, sip::Duration earliest, sip::Duration latest) {
    wait(earliest);
    EXPECT_TRUE(call.a.quiet());
    wait(latest - earliest);
    for (End* end : {&call.a, &call.b}) end->expect(Method::bye);
  }
};

TEST_F(Takeover, OnlyYoungMessagesThatNobodyRepeatsAreServedAfterwards) {
  configure({.core = R"("transport": "tcp")"});
  core.path.transport = sip::Transport::tcp;
  auto call = answered_call();
  stand_by();
  core.call(rome);
  wait(6s);
  gamma.call(rome);
  core.call("112");
  call.a.send(Method::bye);
  wait(100ms);
  EXPECT_TRUE(call.a.quiet() && call.b.quiet());
  take_charge();
  call.a.expect(200);
  call.b.expect(Method::bye);
  EXPECT_THAT(std::string(beta.expect_call().invite.request_uri()), HasSubstr("C97"));
  EXPECT_EQ(world.journal.started, 2U);
  EXPECT_TRUE(gamma.received.empty());
}

TEST(HeldMessages, TheOldestMakeRoom) {
  HeldMessages held;
  for (const char letter : {'a', 'b', 'c'}) held.hold({}, std::string(HeldMessages::most_bytes / 3, letter), {});
  const auto kept = held.take({});
  ASSERT_EQ(kept.size(), 2U);
  EXPECT_EQ(kept.front().bytes.front(), 'b');
  EXPECT_TRUE(held.take({}).empty());
}

TEST_F(Takeover, TheMaximumDurationCountsFromTheAnswer) {
  configure({.core = no_checks, .beta = R"("session_check_s": 0, "max_duration_s": 600)"});
  auto call = answered_call();
  wait(400s);
  move_calls(100s);
  expect_release_between(call, 99s, 101s);
  EXPECT_EQ(record().rule, "max_duration_s");
}

TEST_F(Takeover, ASessionThatThePeerStopsRefreshingExpires) {
  configure({.core = no_checks, .beta = no_checks});
  auto call = answered_call({{"Supported", "timer"}, {"Session-Expires", "90;refresher=uac"}});
  wait(10s);
  move_calls(1s);
  expect_release_between(call, 45s, 90s);
}

TEST_F(Takeover, OurRefreshComesBeforeTheSessionExpires) {
  configure({.core = no_checks, .beta = no_checks});
  auto call = answered_call({{"Supported", "timer"}, {"Session-Expires", "90;refresher=uas"}});
  wait(40s);
  move_calls(1s);
  wait(18s);
  EXPECT_EQ(text(call.a.expect(Method::update), "Session-Expires"), "90;refresher=uac");
  call.a.reply(200);
  hang_up(call.a, call.b);
}

TEST_F(Takeover, AnUnansweredCheckEndsTheCallOnlyOnceTheDoubtIsOver) {
  configure({.core = no_checks});
  auto call = answered_call();
  world.journal.doubting = true;
  wait(10min);
  call.b.expect(Method::options);
  EXPECT_TRUE(call.a.quiet());
  EXPECT_EQ(beta.count("BYE"), 0U);
  world.journal.doubting = false;
  wait(125s);
  call.a.expect(Method::bye);
  EXPECT_EQ(record().rule, "ST 769 7.7.1.1.1");
}

}  // namespace
}  // namespace varco::sbc::test
