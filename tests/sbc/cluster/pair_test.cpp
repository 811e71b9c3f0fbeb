#include "sbc/cluster/pair.hpp"

#include <gmock/gmock.h>

#include "sbc/media/media_session.hpp"
#include "tests/sbc/support/fake_relay.hpp"
#include "tests/sbc/support/saved_sample.hpp"

namespace varco::sbc::test {
namespace {

using namespace std::chrono_literals;
using cluster::Batch;
using testing::ElementsAre;
using testing::IsEmpty;

// A pair's host, with shards that only hold calls.
struct PairHost final : cluster::CallServer {
  explicit PairHost(std::uint64_t writer) : pair(writer, *this, relay) {}

  void restore(SavedCall call) override {
    EXPECT_TRUE(MediaSession(call.call.media, relay).restore({}));
    call.caller.dialog.local_cseq += 32;
    change(call);
  }
  bool hand_over(const SavedCall& call) override { return drop(call.call.summary.id.value); }
  void stand_by() override {
    while (!calls.empty()) drop(calls.begin()->first);
  }
  void take_charge() override {}

  void answer(std::uint16_t number) { restore(saved_sample(number)); }
  void change(const SavedCall& call) {
    calls[call.call.summary.id.value] = call;
    pair.own().save(call.call.summary.id, entry_of(call));
  }
  void hang_up(std::uint64_t number) {
    EXPECT_TRUE(drop(number));
    pair.own().end({number});
  }
  bool drop(std::uint64_t number) {
    auto call = calls.extract(number);
    if (call) MediaSession(call.mapped().call.media, relay).release();
    return !call.empty();
  }
  std::vector<std::uint64_t> served() const {
    std::vector<std::uint64_t> numbers;
    numbers.reserve(calls.size());
    for (const auto& [number, call] : calls) numbers.push_back(number);
    return numbers;
  }

  media::FakeRelay relay;
  std::map<std::uint64_t, SavedCall> calls;
  cluster::Pair pair;
  bool reaches_redis = true;
  std::size_t position = 0;
};

class TwoHosts : public testing::Test {
 protected:
  TwoHosts() {
    a.pair.set_active(true);
    a.answer(1);
    a.answer(2);
    wait(7s);
  }

  void wait(std::chrono::milliseconds time) {
    for (const SteadyTime end = now + time; now < end; now += 50ms) {
      for (PairHost* host : {&a, &b}) talk_to_redis(*host);
    }
  }
  void restart_redis_with_first(std::size_t batches) {
    written.resize(batches);
    for (PairHost* host : {&a, &b}) host->pair.failed({});
  }
  void fail_over() {
    a.pair.set_active(false);
    b.pair.set_active(true);
  }

  SteadyTime now = SteadyTime{} + 1h;
  std::vector<Batch> written;
  PairHost a{1};
  PairHost b{2};

 private:
  cluster::Holdings holdings() const {
    cluster::Holdings all;
    std::map<CallId, std::string> live;
    for (const Batch& batch : written) {
      for (const auto& [id, entry] : batch.live) live[id] = entry;
      for (const CallId id : batch.ended) live.erase(all.ended.emplace_back(id));
    }
    for (const auto& [id, entry] : live) all.live.push_back({id, entry});
    if (!written.empty()) all.last = written.back();
    return all;
  }

  void talk_to_redis(PairHost& host) {
    if (host.pair.needs_holdings()) {
      if (!host.reaches_redis) return;
      host.position = written.size();
      host.pair.take_in(holdings(), now);
    }
    auto own = host.pair.next_batch(now);
    if (!host.reaches_redis) return host.pair.failed(std::move(own));
    if (own) written.push_back(*own);
    const auto from = static_cast<std::ptrdiff_t>(std::exchange(host.position, written.size()));
    host.pair.follow({written.begin() + from, written.end()}, now);
  }
};

TEST_F(TwoHosts, TheStandbyHoldsTheFlowsAndServesNothing) {
  EXPECT_EQ(b.relay.bridges().size(), 2U);
  EXPECT_THAT(b.served(), IsEmpty());
  a.hang_up(1);
  wait(100ms);
  EXPECT_EQ(b.relay.pairs_in_use(), 2U);
  fail_over();
  EXPECT_THAT(b.served(), ElementsAre(2));
  EXPECT_THAT(a.served(), IsEmpty());
}

TEST_F(TwoHosts, TheStandbyKeepsItsCallsWhenRedisComesBackEmpty) {
  a.reaches_redis = false;
  restart_redis_with_first(0);
  wait(1s);
  fail_over();
  EXPECT_THAT(b.served(), ElementsAre(1, 2));
}

TEST_F(TwoHosts, StateCatchesUpWhetherRedisComesBackEmptyOrBehind) {
  std::uint16_t next = 3;
  for (const std::size_t batches_left : {written.size(), std::size_t{1}, std::size_t{0}}) {
    a.reaches_redis = b.reaches_redis = false;
    wait(1s);
    a.hang_up(next - 1);
    a.answer(next++);
    restart_redis_with_first(batches_left);
    a.reaches_redis = b.reaches_redis = true;
    wait(2s);
    EXPECT_THAT(a.served(), ElementsAre(1, next - 1));
    EXPECT_EQ(b.pair.mirrored(), 2U);
  }
  fail_over();
  EXPECT_THAT(b.served(), ElementsAre(1, 5));
}

TEST_F(TwoHosts, CallsThatComeAndGoWhileRedisIsAwayLeaveNothingQueued) {
  a.reaches_redis = false;
  wait(1s);
  for (std::uint16_t number = 3; number < 50; ++number) {
    a.answer(number);
    a.hang_up(number);
  }
  EXPECT_EQ(a.pair.unsent(), 0U);
}

TEST_F(TwoHosts, WhatTheOldHostHadNotSentReachesTheNewOneLater) {
  a.reaches_redis = false;
  a.hang_up(1);
  a.answer(3);
  fail_over();
  wait(3s);
  a.reaches_redis = true;
  wait(2s);
  EXPECT_THAT(b.served(), ElementsAre(2, 3));
  EXPECT_EQ(a.pair.mirrored(), 2U);
}

TEST_F(TwoHosts, ALateChangeDoesNotReviveACallThatTheOtherHostEnded) {
  a.reaches_redis = false;
  a.change(a.calls[1]);
  fail_over();
  b.hang_up(1);
  wait(3s);
  restart_redis_with_first(0);
  a.reaches_redis = true;
  wait(2s);
  EXPECT_THAT(b.served(), ElementsAre(2));
  EXPECT_EQ(a.pair.mirrored(), 1U);
}

TEST_F(TwoHosts, AfterBothWereActiveTheOneThatRemainsHasTheOthersWork) {
  a.reaches_redis = false;
  b.pair.set_active(true);
  b.hang_up(1);
  b.answer(3);
  SavedCall renegotiated = b.calls[2];
  renegotiated.callee.dialog.remote.cseq = 18;
  b.change(renegotiated);
  a.calls[2].callee.dialog.local_cseq = 900;
  a.change(a.calls[2]);
  wait(10s);

  b.pair.set_active(false);
  a.reaches_redis = true;
  wait(2s);
  ASSERT_THAT(a.served(), ElementsAre(2, 3));
  EXPECT_EQ(a.calls[2].callee.dialog.remote.cseq, 18U);
  EXPECT_EQ(a.calls[2].callee.dialog.local_cseq, 900U);
  EXPECT_GE(a.calls[2].caller.dialog.local_cseq, renegotiated.caller.dialog.local_cseq);
}

TEST_F(TwoHosts, AStandbyThatWronglyBecomesActiveTakesNothingFromTheOther) {
  b.pair.set_active(true);
  wait(10s);
  EXPECT_THAT(a.served(), ElementsAre(1, 2));
  EXPECT_TRUE(a.pair.in_doubt(now) && b.pair.in_doubt(now));
  a.hang_up(1);
  wait(100ms);
  EXPECT_THAT(b.served(), ElementsAre(2));
}

TEST_F(TwoHosts, DoubtLastsFromASilenceOfRedisUntilRequestsHaveBeenRepeated) {
  EXPECT_FALSE(a.pair.in_doubt(now));
  a.reaches_redis = false;
  wait(1300ms);
  EXPECT_TRUE(a.pair.in_doubt(now));
  a.reaches_redis = true;
  wait(4s);
  EXPECT_TRUE(a.pair.in_doubt(now));
  wait(2s);
  EXPECT_FALSE(a.pair.in_doubt(now));
}

TEST_F(TwoHosts, OfTwoCallsWithOnePortTheStandbyKeepsTheNewer) {
  SavedCall newer = saved_sample(9);
  newer.call.media = saved_sample(1).call.media;
  written.push_back(
      {.writer = 1, .live = {{{9}, entry_of(newer)}, {{1}, entry_of(saved_sample(1))}, {{7}, "damaged"}}});
  wait(100ms);
  fail_over();
  EXPECT_THAT(b.served(), ElementsAre(2, 9));
}

}  // namespace
}  // namespace varco::sbc::test
