#include <sched.h>
#include <sys/mount.h>

#include <atomic>
#include <thread>

#include "tests/media-relay/engines/border.hpp"
#include "tests/media-relay/engines/privileges.hpp"

namespace varco::media::testing {
namespace {

void readopt(Relay& relay, const Bridge& bridge) {
  ASSERT_TRUE(relay.adopt(bridge.a.local) && relay.adopt(bridge.b.local) && relay.set_bridge(bridge));
}

TEST_P(EveryEngine, ResumesACallOnItsPortsAfterARestart) {
  connect();
  open();
  readopt(*relay, bridge);
  EXPECT_EQ(relay->adopt(bridge.a.local).error(), RelayError::port_unavailable);
  EXPECT_EQ(relay->adopt({inside, 20000}).error(), RelayError::port_unavailable);
  EXPECT_EQ(relay->sweep(), 0);
  EXPECT_TRUE(carries_both_ways());
  EXPECT_NE(relay->allocate(inside, Priority::ordinary).value(), bridge.a.local);
}

TEST_P(BothXdpModes, LosesNoPacketAndNoCountAcrossRestarts) {
  bridge.a.codec_bitrate = 0;
  connect();
  settle();
  const auto before = relay->statistics(bridge.a.local).packets;
  std::uint64_t packets = 0;
  {
    const std::jthread talker([&](const std::stop_token& stop) {
      for (; !stop.stop_requested(); ++packets) {
        ASSERT_TRUE(carries(*alice, bridge.a, *bob, bridge.b));
        std::this_thread::sleep_for(std::chrono::microseconds(200));
      }
    });
    for (int restart = 0; restart < 3; ++restart) {
      const std::string program = border->run("ip link show in0");
      open();
      readopt(*relay, bridge);
      relay->sweep();
      EXPECT_NE(border->run("ip link show in0"), program);
    }
  }
  EXPECT_GT(packets, 0);
  EXPECT_EQ(relay->statistics(bridge.a.local).packets, before + packets);
}

TEST_P(BothXdpModes, ForwardsWithoutADaemonAndThenSweepsWhatNobodyAdopts) {
  connect();
  const Bridge forgotten = bridge;
  connect();
  settle();
  opened = {};
  EXPECT_TRUE(carries_both_ways());
  open();
  readopt(*relay, bridge);
  EXPECT_TRUE(carries(*alice, forgotten.a, *bob, forgotten.b));
  EXPECT_EQ(relay->sweep(), 2);
  alice->send(forgotten.a.local, voice(1));
  EXPECT_TRUE(drops(Drop::no_flow, 1));
  EXPECT_TRUE(carries_both_ways());
}

TEST_F(Border, RestartsWithoutAGapUnderAnotherPortRangeAndFewerInterfaces) {
  border->run("ip link add spare0 up type veth");
  settings.devices = {"spare0"};
  connect();
  settle();
  settings.ports = {9000, 12000};
  settings.devices.clear();
  open();
  EXPECT_TRUE(carries_both_ways());
  readopt(*relay, bridge);
  EXPECT_TRUE(carries_both_ways());
  relay->sweep();
  EXPECT_TRUE(carries_both_ways());
  EXPECT_EQ(relay->totals().relayed(Engine::xdp_generic).packets, 2);
  EXPECT_FALSE(has_xdp("spare0"));
}

TEST_F(Border, RestartsFromEachEngineIntoAnother) {
  allow_driver_mode();
  connect();
  for (const Engine engine : {Engine::xdp, Engine::xdp_generic, Engine::sockets, Engine::xdp}) {
    settings.engine = engine;
    open();
    readopt(*relay, bridge);
    relay->sweep();
    EXPECT_TRUE(recovers(*bob)) << to_string(engine);
    EXPECT_TRUE(eventually([&] { return relay->totals().relayed(engine).packets > 0; }));
  }
}

TEST_F(Border, RestartsWithThreeCapabilitiesAndNoBpffs) {
  const OnlyCapabilities limited({CAP_BPF, CAP_NET_ADMIN, CAP_PERFMON});
  connect();
  settle();
  open();
  ASSERT_EQ(opened.engine, Engine::xdp_generic) << opened.reason;
  EXPECT_TRUE(carries_both_ways());
  // Stopped before it has taken over, it must leave the calls to the next.
  open();
  ASSERT_EQ(opened.engine, Engine::xdp_generic) << opened.reason;
  EXPECT_TRUE(carries_both_ways());
  readopt(*relay, bridge);
  relay->sweep();
  EXPECT_TRUE(carries_both_ways());
  EXPECT_EQ(relay->statistics(bridge.a.local).packets, 1);
}

TEST_F(Border, KeepsStatisticsWithThreeCapabilitiesWhereABpffsIsMounted) {
  std::jthread([&] {
    const auto pins = state_dir / "bpf";
    std::filesystem::create_directory(pins);
    ASSERT_EQ(::unshare(CLONE_NEWNS), 0);
    ASSERT_EQ(::mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr), 0);
    ASSERT_EQ(::mount("bpf", pins.c_str(), "bpf", 0, nullptr), 0);
    const OnlyCapabilities limited({CAP_BPF, CAP_NET_ADMIN, CAP_PERFMON});
    connect();
    settle();
    const auto before = relay->statistics(bridge.a.local).packets;
    open();
    readopt(*relay, bridge);
    relay->sweep();
    EXPECT_TRUE(carries_both_ways());
    EXPECT_EQ(relay->statistics(bridge.a.local).packets, before + 1);
    opened = {};
  });
}

TEST_F(Border, FlowsOutliveTheirLeaseOnlyWhileADaemonRenewsIt) {
  settings.orphan_lifetime = std::chrono::seconds(2);
  connect();
  settle();
  std::this_thread::sleep_for(std::chrono::milliseconds(2100));
  EXPECT_TRUE(recovers(*bob));
  opened = {};
  const auto before = border->counter("Udp", "NoPorts");
  EXPECT_TRUE(eventually([&] {
    alice->send(bridge.a.local, voice(++sent));
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    return border->counter("Udp", "NoPorts") > before;
  }));
}

TEST_F(Border, LeavesXdpAttachedOnlyForCallsAndOnlyUntilToldToDetach) {
  open();
  EXPECT_TRUE(has_xdp("in0"));
  opened = {};
  EXPECT_FALSE(has_xdp("in0") || has_xdp("out0"));

  open();
  connect();
  relay->detach();
  EXPECT_FALSE(has_xdp("in0") || has_xdp("out0"));

  open();
  connect();
  opened = {};
  EXPECT_EQ(detach_xdp(settings.state_dir), (std::vector<std::string>{"in0", "out0"}));
  EXPECT_FALSE(has_xdp("in0") || has_xdp("out0"));
}

}  // namespace
}  // namespace varco::media::testing
