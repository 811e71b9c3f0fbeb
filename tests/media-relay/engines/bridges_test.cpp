#include <sys/resource.h>

#include <atomic>
#include <set>
#include <thread>
#include <utility>

#include "tests/media-relay/engines/border.hpp"

namespace varco::media::testing {
namespace {

const Processing transcoding{.b = {.codec = Codec::g729, .payload_type = 18}};

TEST_P(EveryEngine, GivesOutEveryPairOnceAndKeepsTheLastForEmergencies) {
  settings.ports = {10001, 10042};  // 20 pairs
  open();
  std::set<std::uint16_t> ports;
  while (const auto local = relay->allocate(inside, Priority::ordinary)) ports.insert(local->port);
  EXPECT_EQ(ports.size(), 18);
  EXPECT_EQ(relay->allocate(inside, Priority::ordinary).error(), RelayError::no_ports);
  while (const auto local = relay->allocate(inside, Priority::emergency)) ports.insert(local->port);
  EXPECT_EQ(ports.size(), 20);
  EXPECT_EQ(*ports.begin(), 10002);
  EXPECT_EQ(*ports.rbegin(), 10040);
  EXPECT_TRUE(relay->allocate(outside, Priority::ordinary));
  EXPECT_EQ(relay->allocate(ip("10.9.9.9"), Priority::ordinary).error(), RelayError::unknown_address);
}

TEST_P(EveryEngine, SkipsPortsThatAreSipsOrAnotherProgramsAndReusesTheRest) {
  const UdpSocket other_program(*border, {{}, 10001});
  settings.sip_listeners.push_back({inside, 10002});
  settings.ports = {10000, 10005};
  for (int call = 0; call < 5; ++call) {
    connect();
    EXPECT_EQ(bridge.a.local.port, 10004);
    EXPECT_EQ(relay->statistics(bridge.a.local).packets, 0);
    ASSERT_TRUE(carries_both_ways());
    relay->release(bridge.a.local);
    relay->release(bridge.b.local);
    relay->release(bridge.b.local);
  }
  EXPECT_EQ(relay->totals().pairs_in_use + relay->totals().bridges + relay->totals().socket_bridges, 0);
  EXPECT_EQ(relay->set_bridge(bridge).error(), RelayError::not_allocated);
}

TEST_P(EveryEngine, ManyCallsThatTalkAtOnceLoseNothingWhileTheyChange) {
  std::vector<Bridge> calls;
  while (calls.size() < 40) {
    connect();
    calls.push_back(bridge);
  }
  if (GetParam() != Engine::sockets) settle();
  for (std::size_t round = 0; round < 20; ++round) {
    std::multiset<std::pair<std::uint16_t, Bytes>> sent_from;
    std::multiset<std::pair<std::uint16_t, Bytes>> heard_from;
    for (const Bridge& call : calls) {
      alice->send(call.a.local, sent_from.emplace(call.b.local.port, voice(++sent))->second);
    }
    for (Bridge& call : calls) {
      call.a.remote.port ^= 2U;
      ASSERT_TRUE(relay->set_bridge(call));
    }
    while (heard_from.size() < calls.size()) {
      const Received received = bob->receive();
      ASSERT_FALSE(received.bytes.empty());
      heard_from.emplace(received.source.port, received.bytes);
    }
    ASSERT_TRUE(heard_from == sent_from);
  }
}

TEST_P(EveryEngine, RebridgesOnePairToAnotherAsInAFailover) {
  connect();
  const Endpoint abandoned = bridge.b.local;
  bridge.b.local = relay->allocate(outside, Priority::ordinary).value();
  apply();
  bob->send(abandoned, voice(999));
  EXPECT_TRUE(carries_both_ways());
  relay->release(abandoned);
  EXPECT_TRUE(carries_both_ways());
  EXPECT_EQ(relay->totals().bridges, 1);
}

TEST_P(EveryEngine, MovesInAndOutOfProcessingOnTheSamePortsWithItsStatistics) {
  connect();
  ASSERT_TRUE(carries_both_ways());
  bridge.processing = transcoding;
  apply();
  EXPECT_EQ(relay->statistics(bridge.a.local).engine, Engine::sockets);
  bob->send(bridge.b.local, voice(++sent));
  const Received processed = alice->receive();
  EXPECT_EQ(processed.bytes, marked(voice(sent)));
  EXPECT_EQ(processed.source, bridge.a.local);
  alice->send(bridge.a.local, {Marker::tick_request});
  EXPECT_EQ(bob->receive().bytes, (Bytes{'t', 'i', 'c', 'k'}));

  bridge.processing.reset();
  apply();
  EXPECT_TRUE(carries_both_ways());
  EXPECT_EQ(relay->statistics(bridge.b.local).engine, GetParam());
  EXPECT_EQ(relay->statistics(bridge.b.local).packets, 3);
}

TEST_P(EveryEngine, LosesNoPacketWhileItsBridgeChanges) {
  bridge.a.codec_bitrate = 0;
  connect();
  settle();
  for (int round = 0; round < 200; ++round) {
    alice->send(bridge.a.local, voice(++sent));
    bridge.b.ip_precedence = round % 8;
    if (round % 3 == 0) bridge.processing = bridge.processing ? std::nullopt : std::optional(transcoding);
    apply();
    const Bytes bytes = bob->receive().bytes;
    ASSERT_TRUE(bytes == voice(sent) || bytes == marked(voice(sent))) << round;
  }
}

TEST_P(EveryEngine, RefusesProcessingOverItsLimitAndLeavesTheBridgeAsItWas) {
  int made = 0;
  settings.max_processed = 1;
  settings.make_processor = [&made](const Bridge& wanted) {
    ++made;
    return wanted.processing->a.codec == Codec::t38 ? nullptr : std::make_unique<Marker>();
  };
  bridge.processing = transcoding;
  connect();
  bridge.a.sends = false;
  apply();
  EXPECT_EQ(made, 1);
  Bridge first = bridge;
  first.processing->a.codec = Codec::t38;
  EXPECT_EQ(relay->set_bridge(first).error(), RelayError::processing_unsupported);
  EXPECT_FALSE(relay->can_process());

  bridge = {};
  connect();
  Bridge second = bridge;
  second.processing = transcoding;
  EXPECT_EQ(relay->set_bridge(second).error(), RelayError::processing_limit);
  EXPECT_TRUE(carries_both_ways());
  second.emergency = true;
  EXPECT_TRUE(relay->set_bridge(second));
  EXPECT_EQ(relay->totals().processed_bridges, 2);
  relay->release(first.a.local);
  relay->clear_bridge(second.b.local);
  EXPECT_TRUE(relay->can_process());
}

// Takes all of its thread's time.
class Laggard final : public StreamProcessor {
 public:
  void receive(LegId /*from*/, Packet /*packet*/, Time /*now*/, PacketSink& /*out*/) override {}
  void tick(Time /*now*/, PacketSink& /*out*/) override { std::this_thread::sleep_for(tick_interval); }
};

// The first call keeps its thread busy, and the others cost next to nothing.
class BusyThread : public Border {
 protected:
  void occupy_a_thread_and_convert(std::size_t calls) {
    settings.make_processor = [first = true](const Bridge&) mutable -> std::unique_ptr<StreamProcessor> {
      if (std::exchange(first, false)) return std::make_unique<Laggard>();
      return std::make_unique<Marker>();
    };
    bridge.processing = transcoding;
    connect();
    laggard = bridge.a.local;
    ASSERT_TRUE(eventually([&] { return relay->totals().highest_duty > 0.8; }));
    for (std::size_t call = 1; call < calls; ++call) connect();
    ASSERT_EQ(relay->totals().processed_bridges, calls);
  }

  Endpoint laggard;
};

TEST_F(BusyThread, ConvertsAFewCallsAndThenOnlyEmergencyCallsUntilItHasTimeAgain) {
  occupy_a_thread_and_convert(16);
  EXPECT_FALSE(relay->can_process());
  bridge.processing->a.ptime_ms = 30;
  EXPECT_TRUE(relay->set_bridge(bridge));

  bridge = {};
  connect();
  EXPECT_TRUE(carries_both_ways());
  bridge.processing = transcoding;
  EXPECT_EQ(relay->set_bridge(bridge), tl::unexpected(RelayError::processing_limit));
  bridge.emergency = true;
  EXPECT_TRUE(relay->set_bridge(bridge));

  relay->release(laggard);
  EXPECT_TRUE(eventually([&] { return relay->can_process(); }));
}

TEST_F(BusyThread, LeavesNewCallsToAnotherThatHasMoreOfThem) {
  settings.threads = 2;
  occupy_a_thread_and_convert(40);
  EXPECT_TRUE(relay->can_process());
}

TEST_F(BusyThread, IsSeenToRestWhenItsLastCallEnds) {
  occupy_a_thread_and_convert(1);
  relay->release(laggard);
  EXPECT_TRUE(eventually([&] { return relay->totals().highest_duty < 0.1; }));
}

TEST_F(Border, KeepsAFaxGatewayWhileTheFarEndsCanTakeWhatItSends) {
  int made = 0;
  settings.make_processor = [&made](const Bridge&) {
    ++made;
    return std::make_unique<Marker>();
  };
  bridge.processing = {.a = {.codec = Codec::t38}};
  bridge.b.event_in = bridge.b.event_out = 101;
  connect();
  bridge.b.event_in = bridge.b.event_out = std::nullopt;
  bridge.processing->b.ptime_ms = 30;
  bridge.processing->t38.max_datagram *= 2;
  apply();
  EXPECT_EQ(made, 1);
  bridge.processing->b = {Codec::pcmu, 0};
  apply();
  bridge.processing->t38.max_bitrate = 4800;
  apply();
  EXPECT_EQ(made, 3);
}

TEST_F(Border, KeepsAQuarterOfTheLimitForCallsWhoseCodecsDiffer) {
  settings.max_processed = 4;
  const Processing repacking{.a = {.ptime_ms = 30}};
  bridge.processing = repacking;
  for (int call = 0; call < 3; ++call) connect();
  bridge.processing.reset();
  connect();
  bridge.processing = repacking;
  EXPECT_EQ(relay->set_bridge(bridge), tl::unexpected(RelayError::processing_limit));
  bridge.processing = transcoding;
  EXPECT_TRUE(relay->set_bridge(bridge));
}

TEST_P(EveryEngine, SaysSoWhenItRunsOutOfFiles) {
  connect();
  settle();
  rlimit before{};
  ::getrlimit(RLIMIT_NOFILE, &before);
  const rlimit none{0, before.rlim_max};
  Bridge processed = bridge;
  processed.processing = transcoding;
  ::setrlimit(RLIMIT_NOFILE, &none);
  const auto result = GetParam() == Engine::sockets ? relay->allocate(inside, Priority::ordinary).map([](Endpoint) {})
                                                    : relay->set_bridge(processed);
  ::setrlimit(RLIMIT_NOFILE, &before);
  EXPECT_EQ(result, tl::unexpected(RelayError::no_sockets));
  EXPECT_EQ(relay->totals().pairs_in_use, 2);
  EXPECT_TRUE(carries_both_ways());
}

TEST_F(Border, KeepsFilesForEmergencyCallsInTheSocketEngine) {
  settings.engine = Engine::sockets;
  open();
  rlimit before{};
  ::getrlimit(RLIMIT_NOFILE, &before);
  const rlimit few{600, before.rlim_max};
  ::setrlimit(RLIMIT_NOFILE, &few);
  Result<Endpoint> last;
  while (last) last = relay->allocate(inside, Priority::ordinary);
  const bool emergency = relay->allocate(inside, Priority::emergency) && relay->allocate(outside, Priority::emergency);
  ::setrlimit(RLIMIT_NOFILE, &before);
  EXPECT_EQ(last.error(), RelayError::no_sockets);
  EXPECT_TRUE(emergency);
}

TEST_P(EveryEngine, ServesSeveralThreadsAtOnce) {
  settings.threads = 2;
  connect();
  std::atomic<int> failures = 0;
  const auto make_calls = [&, model = bridge] {
    for (int call = 0; call < 200; ++call) {
      Bridge own = model;
      own.a.local = relay->allocate(inside, Priority::ordinary).value();
      own.b.local = relay->allocate(outside, Priority::ordinary).value();
      if (call % 4 == 0) own.processing = transcoding;
      if (!relay->set_bridge(own) || relay->statistics(model.a.local).dropped != 0) ++failures;
      relay->release(own.b.local);
      relay->release(own.a.local);
    }
  };
  {
    const std::jthread one(make_calls);
    const std::jthread two(make_calls);
    for (int round = 0; round < 100; ++round) ASSERT_TRUE(carries_both_ways());
  }
  EXPECT_EQ(failures, 0);
  EXPECT_EQ(relay->totals().pairs_in_use, 2);
  EXPECT_EQ(relay->totals().bridges, 1);
}

}  // namespace
}  // namespace varco::media::testing
