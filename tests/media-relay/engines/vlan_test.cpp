#include <fmt/core.h>

#include "tests/media-relay/engines/border.hpp"

namespace varco::media::testing {
namespace {

class OnVlans : public EveryEngine {
 protected:
  void SetUp() override {
    EveryEngine::SetUp();
    if (IsSkipped()) return;
    if (!border->run("ip link add probe link in0 type vlan id 1 && ip link del probe || true").empty()) {
      GTEST_SKIP() << "this kernel has no VLAN interfaces; scripts/test-kernel runs these tests on one that has";
    }
  }

  // Moves the subnet `net` to a VLAN on the link between `far_end` and the border's `parent`.
  void tag(const Host& far_end, const std::string& parent, int id, const std::string& net) const {
    constexpr auto commands =
        "ip address flush to {2}.0/24; ip link add vlan{1} link {0} up type vlan id {1}; "
        "ip address add {2}.{3}/24 dev vlan{1}";
    border->run(fmt::format(commands, parent, id, net, 1));
    far_end.run(fmt::format(commands, "eth0", id, net, 2));
  }

  void expect_direct_relay() {
    settle();
    const std::uint64_t before = relay->statistics(bridge.a.local).packets;
    EXPECT_TRUE(carries_both_ways());
    const StreamStatistics statistics = relay->statistics(bridge.a.local);
    EXPECT_EQ(statistics.packets, before + 1);
    EXPECT_EQ(statistics.engine, GetParam());
  }
};

TEST_P(OnVlans, CarriesACallBetweenAVlanAndAPlainInterface) {
  tag(*bob_host, "out0", 200, "10.2.0");
  connect();
  expect_direct_relay();
  EXPECT_EQ(has_xdp("out0"), GetParam() == Engine::xdp);
}

TEST_P(OnVlans, CarriesACallWhoseTagsAreNotOffloaded) {
  alice_host->run("ethtool -K eth0 txvlan off");
  tag(*alice_host, "in0", 100, "10.1.0");
  connect();
  expect_direct_relay();
}

TEST_P(OnVlans, CarriesACallBetweenTwoVlansOfOneTrunk) {
  tag(*alice_host, "in0", 100, "10.1.0");
  tag(*alice_host, "in0", 200, "10.2.0");
  bob.emplace(*alice_host, Endpoint{ip("10.2.0.2"), 6000});
  connect();
  expect_direct_relay();
}

TEST_P(OnVlans, CarriesACallBetweenAVlanAndItsParent) {
  tag(*alice_host, "in0", 200, "10.2.0");
  bob.emplace(*alice_host, Endpoint{ip("10.2.0.2"), 6000});
  connect();
  expect_direct_relay();
}

TEST_P(OnVlans, FollowsItsAddressToAnotherVlan) {
  tag(*bob_host, "out0", 200, "10.2.0");
  connect();
  settle();
  tag(*bob_host, "out0", 300, "10.2.0");
  EXPECT_TRUE(recovers(*bob));
  EXPECT_TRUE(eventually([&] { return relay->statistics(bridge.a.local).engine == GetParam(); }));
  expect_direct_relay();
}

INSTANTIATE_TEST_SUITE_P(Relay, OnVlans, ::testing::ValuesIn(all_engines), engine_name);

}  // namespace
}  // namespace varco::media::testing
