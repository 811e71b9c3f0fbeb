#include "tests/media-relay/engines/border.hpp"

namespace varco::media::testing {
namespace {

TEST_P(EveryEngine, CarriesAudioBothWaysFromTheFirstPacket) {
  connect();
  for (int round = 0; round < 50; ++round) ASSERT_TRUE(carries_both_ways());
  EXPECT_TRUE(eventually([&] { return relay->totals().relayed(GetParam()).packets == 100; }));
  EXPECT_EQ(relay->totals().relayed(GetParam()).bytes, 100 * 172);
  EXPECT_EQ(relay->statistics(bridge.a.local).engine, GetParam());
}

TEST_P(BothXdpModes, OpensNoSocketAndLeavesNothingToTheKernel) {
  connect();
  settle();
  const auto detoured = relay->totals().detoured;
  for (int round = 0; round < 20; ++round) ASSERT_TRUE(carries_both_ways());
  EXPECT_EQ(relay->totals().detoured, detoured);
  EXPECT_EQ(border->counter("Ip", "InReceives"), 0);
  EXPECT_EQ(border->run("ss -Huan"), "");
}

// With offload off at a sender its checksums are complete, and the receiving kernel checks what the relay made of them.
TEST_P(EveryEngine, KeepsChecksumsRightWithAndWithoutOffload) {
  alice_host->run("ethtool -K eth0 tx off rx off");
  bob_host->run("ethtool -K eth0 rx off");
  border->run("ethtool -K in0 rx off; ethtool -K out0 rx off");
  connect();
  settle();
  for (const std::size_t size : {0, 1, 20, 159, 180, 181, 1400}) {
    const Bytes packet = packet_of({.payload_size = size});
    alice->send(bridge.a.local, packet);
    EXPECT_EQ(bob->receive().bytes, packet);
    bob->send(bridge.b.local, packet);
    EXPECT_EQ(alice->receive().bytes, packet);
  }
  EXPECT_EQ(alice_host->counter("Udp", "InCsumErrors") + bob_host->counter("Udp", "InCsumErrors"), 0);
}

TEST_P(EveryEngine, PassesRtcpUnchangedOnTheNextPortOrTheSignalledOne) {
  const UdpSocket alice_rtcp(*alice_host, rtcp_of(alice->local()));
  const UdpSocket bob_rtcp(*bob_host, {bob->local().address, 7777});
  bridge.b.remote_rtcp_port = 7777;
  connect();
  alice_rtcp.send(rtcp_of(bridge.a.local), sender_report(1));
  const Received forth = bob_rtcp.receive();
  EXPECT_EQ(forth.bytes, sender_report(1));
  EXPECT_EQ(forth.source, rtcp_of(bridge.b.local));

  const Bytes goodbye{0x81, 203, 0, 1, 1, 2, 3, 4};
  bob_rtcp.send(rtcp_of(bridge.b.local), goodbye);
  EXPECT_EQ(alice_rtcp.receive().bytes, goodbye);
  EXPECT_TRUE(carries_both_ways());  // ST 769 §7.6.2: an RTCP BYE ends nothing.
}

TEST_P(EveryEngine, AcceptsOnlyTheSignalledAddressButAnyOfItsPorts) {
  connect();
  const UdpSocket stranger(*alice_host, {ip("10.1.0.3"), 4000});
  stranger.send(bridge.a.local, voice(1));
  stranger.send(rtcp_of(bridge.a.local), sender_report(1));
  EXPECT_TRUE(drops(Drop::wrong_source, 2));
  EXPECT_EQ(relay->statistics(bridge.a.local).packets, 0);
  EXPECT_EQ(relay->statistics(bridge.a.local).dropped, 2);

  const UdpSocket other_port(*alice_host, {alice->local().address, 4100});
  EXPECT_TRUE(carries(other_port, bridge.a, *bob, bridge.b));
  EXPECT_TRUE(carries_both_ways());
}

TEST_P(EveryEngine, CarriesEarlyMediaThatComesBeforeItsSdp) {
  connect();
  bridge.b.remote = {};
  bridge.b.fallback_source = bob->local().address;
  apply();
  EXPECT_TRUE(carries(*bob, bridge.b, *alice, bridge.a));
  UdpSocket(*bob_host, {ip("10.2.0.3"), 6000}).send(bridge.b.local, voice(1));
  EXPECT_TRUE(drops(Drop::wrong_source, 1));
  alice->send(bridge.a.local, voice(1));
  EXPECT_TRUE(drops(Drop::direction, 1));
}

TEST_P(EveryEngine, FieldCase13SendsFromTheAdvertisedPortToEachNewAnswer) {
  connect();
  ASSERT_TRUE(carries_both_ways());
  const UdpSocket second_answer(*bob_host, {ip("10.2.0.3"), 5000});
  bridge.b.remote = second_answer.local();
  apply();
  EXPECT_TRUE(carries(*alice, bridge.a, second_answer, bridge.b));
  EXPECT_TRUE(bob->has_nothing());
}

TEST_P(EveryEngine, FieldCase21RenumbersAKeyPressAndChangesNothingElse) {
  bridge.a.event_in = bridge.a.event_out = 96;
  bridge.b.event_in = 100;
  bridge.b.event_out = 101;
  connect();
  for (std::uint16_t n = 0; n < 12; ++n) {
    Rtp event{.sequence = n, .timestamp = 8000, .payload_type = 96, .marker = n == 0, .payload_size = 4};
    alice->send(bridge.a.local, packet_of(event));
    event.payload_type = 101;
    ASSERT_EQ(bob->receive().bytes, packet_of(event));
    event.payload_type = 100;
    bob->send(bridge.b.local, packet_of(event));
    event.payload_type = 96;
    ASSERT_EQ(alice->receive().bytes, packet_of(event));
  }
  EXPECT_TRUE(carries_both_ways());
}

TEST_P(EveryEngine, RenumbersEventsThatLookLikeRtcpOrHaveTheSendersOwnNumber) {
  bridge.a.event_in = 80;
  bridge.a.event_out = 96;
  bridge.b.event_out = 101;
  connect();
  for (const std::uint8_t number : {*bridge.a.event_in, *bridge.a.event_out}) {
    for (const bool marker : {true, false}) {
      Rtp event{
          .sequence = static_cast<std::uint16_t>(++sent), .payload_type = number, .marker = marker, .payload_size = 4};
      alice->send(bridge.a.local, packet_of(event));
      event.payload_type = 101;
      ASSERT_EQ(bob->receive().bytes, packet_of(event));
    }
  }
  EXPECT_EQ(relay->statistics(bridge.a.local).expected, 4);
}

TEST_P(EveryEngine, FieldCase22SendsNothingToAHeldAddressAndResumes) {
  const UdpSocket bob_rtcp(*bob_host, rtcp_of(bob->local()));
  connect();
  bridge.b.remote.address = {};
  bridge.b.fallback_source = bob->local().address;
  apply();
  alice->send(bridge.a.local, voice(1));
  alice->send(rtcp_of(bridge.a.local), sender_report(1));
  EXPECT_TRUE(drops(Drop::direction, 2));
  EXPECT_TRUE(carries(*bob, bridge.b, *alice, bridge.a));

  bridge.b.remote = bob->local();
  apply();
  EXPECT_TRUE(carries_both_ways());
  EXPECT_TRUE(bob_rtcp.has_nothing());
}

TEST_P(EveryEngine, FieldCase24FollowsANewSourceAndDoesNotLatchBack) {
  connect();
  ASSERT_TRUE(carries_both_ways());
  const UdpSocket moved(*bob_host, {ip("10.2.0.3"), 6000});
  bridge.b.remote = moved.local();
  apply();
  const Bytes fresh = packet_of({.sequence = 900, .timestamp = 77777777, .ssrc = 5});
  moved.send(bridge.b.local, fresh);
  EXPECT_EQ(alice->receive().bytes, fresh);
  bob->send(bridge.b.local, voice(++sent));
  EXPECT_TRUE(drops(Drop::wrong_source, 1));
  EXPECT_TRUE(carries(*alice, bridge.a, moved, bridge.b));
  EXPECT_EQ(relay->statistics(bridge.b.local).lost, 0);
}

TEST_P(EveryEngine, KeepsToTheNegotiatedDirectionWhileRtcpGoesOn) {
  const UdpSocket bob_rtcp(*bob_host, rtcp_of(bob->local()));
  bridge.b.receives = false;
  connect();
  alice->send(bridge.a.local, voice(1));
  EXPECT_TRUE(drops(Drop::direction, 1));
  EXPECT_TRUE(carries(*bob, bridge.b, *alice, bridge.a));

  bridge.b.receives = true;
  bridge.a.sends = false;
  apply();
  alice->send(bridge.a.local, voice(2));
  EXPECT_TRUE(drops(Drop::direction, 2));
  alice->send(rtcp_of(bridge.a.local), sender_report(1));
  EXPECT_EQ(bob_rtcp.receive().bytes, sender_report(1));
  EXPECT_TRUE(bob->has_nothing());
}

TEST_P(EveryEngine, MarksEachLegWithItsPrecedence) {
  bridge.a.ip_precedence = 3;
  connect();
  for (int round = 0; round < 3; ++round) {
    alice->send(bridge.a.local, voice(1));
    EXPECT_EQ(bob->receive().tos, 0xa0);
    bob->send(bridge.b.local, voice(1));
    EXPECT_EQ(alice->receive().tos, 0x60);
  }
}

TEST_P(EveryEngine, SwitchesToUdptlOnTheSamePortsAndCarriesFragments) {
  bridge.a.event_in = 96;
  bridge.b.event_out = 101;
  connect();
  settle();
  bridge.a.protocol = bridge.b.protocol = Protocol::udptl;
  apply();
  // 0x8060 reads like an RTP header with payload type 96.
  std::uint16_t sequence = 0x8060;
  for (const std::size_t size : {40, 6, 1472, 1473, 4096}) {
    const Bytes packet = udptl_packet(sequence++, size);
    alice->send(bridge.a.local, packet);
    ASSERT_EQ(bob->receive().bytes, packet) << size;
  }
  EXPECT_EQ(relay->statistics(bridge.a.local).engine, GetParam());
  alice->send(bridge.a.local, udptl_packet(sequence, 4097));
  EXPECT_TRUE(drops(Drop::malformed, 1));
}

TEST_P(EveryEngine, CarriesADatagramOverTheMtuOfTheWayOut) {
  border->run("ip link set out0 mtu 1000");
  bob_host->run("ip link set eth0 mtu 1000");
  connect();
  settle();
  const Bytes packet = packet_of({.payload_size = 1300});
  alice->send(bridge.a.local, packet);
  EXPECT_EQ(bob->receive().bytes, packet);
}

TEST_P(EveryEngine, PolicesAFloodAndSparesTheOtherDirection) {
  bridge.a.codec_bitrate = 8000;
  connect();
  settle();
  // Five seconds of this codec's allowance are 50 packets of this size.
  const Bytes large = packet_of({.payload_size = 960});
  for (int n = 0; n < 50; ++n) {
    alice->send(bridge.a.local, large);
    ASSERT_EQ(bob->receive().bytes, large);
  }
  EXPECT_TRUE(eventually([&] {
    alice->send(bridge.a.local, large);
    return relay->totals().dropped(Drop::policed) >= 10;
  }));
  EXPECT_TRUE(carries(*bob, bridge.b, *alice, bridge.a));
}

TEST_P(EveryEngine, ForwardsNothingThatCameWithoutABridge) {
  connect();
  ASSERT_TRUE(carries_both_ways());
  relay->clear_bridge(bridge.b.local);
  alice->send(bridge.a.local, voice(999));
  EXPECT_TRUE(eventually(
      [&] { return relay->totals().dropped(Drop::no_flow) == 1 || border->counter("Ip", "InDelivers") == 3; }));
  apply();
  EXPECT_TRUE(carries_both_ways());
  EXPECT_TRUE(drops(Drop::no_flow, 1));
  EXPECT_EQ(relay->statistics(bridge.a.local).packets, 2);
}

TEST_P(EveryEngine, RefusesToAimMediaAtTheBordersOwnServices) {
  const UdpSocket sip(*border, {outside, 5060});
  const UdpSocket local_service(*border, {ip("127.0.0.1"), 6000});
  connect();
  std::uint64_t count = 0;
  for (const Endpoint target : {sip.local(), local_service.local(), Endpoint{ip("224.0.0.1"), 6000}}) {
    bridge.b.remote = target;
    apply();
    alice->send(bridge.a.local, voice(++sent));
    EXPECT_TRUE(drops(Drop::direction, ++count));
  }
  EXPECT_TRUE(sip.has_nothing() && local_service.has_nothing());
}

TEST_P(BothXdpModes, DropsStrangersAtOurPortsAndLeavesOtherTrafficAlone) {
  const UdpSocket sip(*border, {inside, 5060});
  const UdpSocket other_service(*border, {inside, 53});
  const UdpSocket stranger(*alice_host, {ip("10.1.0.3"), 5060});
  connect();
  const UdpSocket inside_the_range(*border, {inside, 10500});
  relay->allow_sip_sources({alice->local().address});
  const Bytes hello{'h', 'i'};

  stranger.send(sip.local(), hello);
  stranger.send({inside, 10600}, hello);
  EXPECT_TRUE(drops(Drop::unknown_sip_source, 1));
  EXPECT_TRUE(drops(Drop::no_flow, 1));
  alice->send(sip.local(), hello);
  EXPECT_EQ(sip.receive().source, alice->local());
  for (const UdpSocket* service : {&other_service, &inside_the_range}) {
    stranger.send(service->local(), hello);
    EXPECT_EQ(service->receive().bytes, hello);
  }

  relay->allow_sip_sources({stranger.local().address});
  alice->send(sip.local(), hello);
  stranger.send(sip.local(), hello);
  EXPECT_EQ(sip.receive().source, stranger.local());
  EXPECT_TRUE(drops(Drop::unknown_sip_source, 2));
}

}  // namespace
}  // namespace varco::media::testing
