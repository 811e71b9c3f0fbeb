#include <fmt/core.h>

#include "tests/media-relay/engines/border.hpp"

namespace varco::media::testing {
namespace {

TEST_P(EveryEngine, HoldsTheFirstPacketUntilTheNeighbourAnswers) {
  bob_host->run("echo 8 > /proc/sys/net/ipv4/conf/eth0/arp_ignore");
  border->run("ip ntable change name arp_cache dev out0 retrans 50 mcast_probes 200");
  connect();
  alice->send(bridge.a.local, voice(1));
  ASSERT_TRUE(eventually([&] { return relay->totals().relayed(GetParam()).packets == 1; }));
  EXPECT_TRUE(bob->has_nothing());
  bob_host->run("echo 0 > /proc/sys/net/ipv4/conf/eth0/arp_ignore");
  const Received first = bob->receive();
  EXPECT_EQ(first.bytes, voice(1));
  EXPECT_EQ(first.source, bridge.b.local);
  EXPECT_EQ(first.tos, 0xa0);
  settle();
}

TEST_P(EveryEngine, LosesNothingWhenTheNeighbourTableIsFlushed) {
  connect();
  for (int round = 0; round < 5; ++round) {
    ASSERT_TRUE(carries_both_ways());
    border->run("ip neighbour flush all");
  }
  EXPECT_TRUE(carries_both_ways());
}

TEST_P(EveryEngine, FollowsANeighbourToItsNewHardwareAddress) {
  connect();
  settle();
  bob_host->run("echo 1 > /proc/sys/net/ipv4/conf/eth0/arp_notify; ip link set eth0 address 02:00:00:00:00:77");
  EXPECT_TRUE(recovers(*bob));
  settle();
}

TEST_P(BothXdpModes, FindsANeighbourThatChangedWithoutAWord) {
  border->run("ip ntable change name arp_cache dev out0 base_reachable 100 retrans 50 delay_probe 50");
  connect();
  settle();
  bob_host->run("ip link set eth0 address 02:00:00:00:00:77");
  EXPECT_TRUE(recovers(*bob));
}

TEST_P(BothXdpModes, CountsPacketsForADeadNeighbourAndResumesWhenItReturns) {
  border->run("ip ntable change name arp_cache dev out0 retrans 20");
  connect();
  bridge.b.remote.address = ip("10.2.0.9");
  apply();
  EXPECT_TRUE(eventually([&] {
    alice->send(bridge.a.local, voice(++sent));
    return relay->totals().dropped(Drop::no_route) > 0;
  }));
  bob_host->run("ip address add 10.2.0.9/24 dev eth0");
  EXPECT_TRUE(recovers(UdpSocket(*bob_host, bridge.b.remote)));
}

TEST_P(EveryEngine, FollowsARouteAsItComesMovesAndGoes) {
  const Endpoint far{ip("10.9.0.1"), 6000};
  for (const Host* host : {&*bob_host, &*alice_host}) host->run("ip address add 10.9.0.1/32 dev eth0");
  alice_host->run("ip route add default via 10.1.0.1");
  const UdpSocket behind_bob(*bob_host, far);
  const UdpSocket behind_alice(*alice_host, far);
  connect();
  bridge.b.remote = far;
  apply();
  alice->send(bridge.a.local, voice(++sent));
  EXPECT_TRUE(drops(Drop::no_route, 1));

  border->run("ip route add 10.9.0.0/24 via 10.2.0.2");
  EXPECT_TRUE(recovers(behind_bob));
  border->run("ip route replace 10.9.0.0/24 via 10.1.0.3");
  EXPECT_TRUE(recovers(behind_alice));
  border->run("ip route add 10.9.0.0/24 via 10.2.0.3 table 7; ip rule add from 10.2.0.1 table 7");
  while (!behind_bob.has_nothing()) continue;
  EXPECT_TRUE(recovers(behind_bob));
  EXPECT_EQ(relay->statistics(bridge.a.local).engine, GetParam());
}

TEST_P(EveryEngine, ResumesAfterItsLinkWasDownOrMadeAnew) {
  connect();
  settle();
  border->run("ip link set out0 down; ip link set out0 up");
  EXPECT_TRUE(recovers(*bob));

  border->run(fmt::format("ip link del out0; ip link add out0 up type veth peer eth0 netns {}", bob_host->path()));
  bob_host->run("ip address add 10.2.0.2/24 dev eth0; ip link set eth0 up; ethtool -K eth0 gro on");
  border->run("ip address add 10.2.0.1/24 dev out0");
  while (!bob->has_nothing()) continue;
  EXPECT_TRUE(eventually([&] { return GetParam() == Engine::sockets || has_xdp("out0"); }));
  EXPECT_TRUE(recovers(*bob));
  EXPECT_TRUE(carries_both_ways());
  EXPECT_EQ(relay->statistics(bridge.a.local).engine, GetParam());
}

TEST_P(EveryEngine, CarriesBothLegsOnOneInterface) {
  const UdpSocket carol(*alice_host, {ip("10.1.0.3"), 6000});
  connect();
  bridge.b = {.local = relay->allocate(inside, Priority::ordinary).value(), .remote = carol.local()};
  apply();
  for (int round = 0; round < 20; ++round) {
    ASSERT_TRUE(carries(*alice, bridge.a, carol, bridge.b));
    ASSERT_TRUE(carries(carol, bridge.b, *alice, bridge.a));
  }
  EXPECT_EQ(relay->statistics(bridge.a.local).engine, GetParam());
}

TEST_P(EveryEngine, CarriesAFarEndOnThisHost) {
  const UdpSocket local_exchange(*border, {outside, 6000});
  connect();
  bridge.b.remote = local_exchange.local();
  apply();
  EXPECT_TRUE(carries(*alice, bridge.a, local_exchange, bridge.b));
  EXPECT_TRUE(carries(local_exchange, bridge.b, *alice, bridge.a));
}

TEST_P(EveryEngine, CarriesACallThatCrossesTheBorderTwice) {
  connect();
  Bridge first = bridge;
  connect();
  first.b.remote = bridge.a.local;
  bridge.a.remote = first.b.local;
  ASSERT_TRUE(relay->set_bridge(first));
  apply();
  EXPECT_TRUE(carries(*alice, first.a, *bob, bridge.b));
  EXPECT_TRUE(carries(*bob, bridge.b, *alice, first.a));
}

TEST_P(BothXdpModes, GivesABridgeToTheSocketsWhileItsRouteAvoidsXdp) {
  border->run(fmt::format("ip link add spare0 up type veth peer eth1 netns {}; ip address add 10.3.0.1/24 dev spare0",
                          bob_host->path()));
  bob_host->run("ip address add 10.3.0.2/24 dev eth1; ip link set eth1 up");
  connect();
  settle();
  const auto runs_on = [&](Engine engine) {
    return eventually([&] { return relay->statistics(bridge.a.local).engine == engine; });
  };
  border->run("ip route add 10.2.0.2/32 via 10.3.0.2");
  bob_host->run("ip route add 10.2.0.1/32 via 10.3.0.1");
  ASSERT_TRUE(runs_on(Engine::sockets));
  EXPECT_TRUE(recovers(*bob));
  EXPECT_TRUE(carries_both_ways());
  EXPECT_FALSE(has_xdp("spare0"));

  border->run("ip link del spare0");
  ASSERT_TRUE(runs_on(GetParam()));
  EXPECT_TRUE(carries_both_ways());
}

TEST_P(EveryEngine, HoldsAStandbysFlowsUntilItsAddressesArrive) {
  bridge.a = {.local = {ip("10.1.0.100"), 10010}, .remote = alice->local()};
  bridge.b = {.local = {ip("10.2.0.100"), 10020}, .remote = bob->local()};
  settings.addresses = {bridge.a.local.address, bridge.b.local.address};
  settings.sip_listeners.clear();
  settings.standby = true;
  open();
  relay->sweep();
  ASSERT_TRUE(relay->adopt(bridge.a.local) && relay->adopt(bridge.b.local));
  apply();
  border->run("ip address add 10.1.0.100/24 dev in0; ip address add 10.2.0.100/24 dev out0");
  EXPECT_TRUE(carries_both_ways());
  EXPECT_EQ(relay->statistics(bridge.a.local).engine, GetParam());
}

// Like a VLAN interface, a macvlan has no driver mode and gets its packets from a parent.
TEST_F(Border, RunsOnAnInterfaceStackedOnAnother) {
  border->run(
      "ip address flush dev out0; ip link add virtual0 link out0 up type macvlan; "
      "ip address add 10.2.0.1/24 dev virtual0");
  connect();
  EXPECT_TRUE(recovers(*bob));
  settle();
  EXPECT_EQ(relay->totals().socket_bridges, 0);
  EXPECT_TRUE(has_xdp("virtual0"));
}

TEST_F(Border, ServesAnAddressOnLoopbackThroughTheNamedDevices) {
  border->run("ip address add 10.7.0.1/32 dev lo");
  bob_host->run("ip route add default via 10.2.0.1");
  settings.addresses.push_back(ip("10.7.0.1"));
  settings.devices = {"out0"};
  connect();
  bridge.b.local = relay->allocate(ip("10.7.0.1"), Priority::ordinary).value();
  apply();
  settle();
  EXPECT_EQ(relay->statistics(bridge.b.local).engine, Engine::xdp_generic);
}

}  // namespace
}  // namespace varco::media::testing
