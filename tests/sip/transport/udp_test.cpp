#include <netinet/in.h>

#include <set>
#include <thread>

#include "tests/sip/transport/loopback.hpp"

namespace varco::sip::loopback {
namespace {

using Udp = Fixture;
using Binding = Fixture;

TEST_F(Udp, DatagramsComeWholeAndInOrderWithTheirPath) {
  Node& node = start(1);
  const Socket peer(SOCK_DGRAM, address(2));
  peer.connect(node.listener.address);
  const std::string largest(65'507, '\0');
  peer.send(largest);
  peer.send("\r\n\r\n");
  for (int i = 0; i < 70; ++i) peer.send(std::to_string(i));
  ASSERT_TRUE(eventually([&] { return node.messages.size() == 71; }));
  EXPECT_TRUE(node.messages[0].second == largest);
  for (std::size_t i = 0; i < 70; ++i) EXPECT_EQ(node.messages[i + 1].second, std::to_string(i));
  EXPECT_EQ(node.messages.back().first, node.path_to(address(2), Transport::udp));
}

TEST_F(Udp, WhatAFullSocketLosesIsCounted) {
  Node& node = start(1);
  const Socket peer(SOCK_DGRAM, address(2));
  peer.connect(node.listener.address);
  const std::string large(60'000, 'x');
  const std::size_t sent = 3 * node.transports->totals().receive_buffer_bytes / large.size();
  for (std::size_t i = 0; i < sent; ++i) peer.send(large);
  EXPECT_TRUE(eventually([&] { return node.messages.size() + node.transports->totals().datagrams_dropped == sent; }));
  EXPECT_GT(node.transports->totals().datagrams_dropped, 0U);
}

TEST_F(Udp, AnyThreadMaySend) {
  Node& sender = start(1);
  Node& receiver = start(2);
  std::vector<std::jthread> threads;
  threads.reserve(4);
  for (int thread = 0; thread < 4; ++thread) {
    threads.emplace_back([&, thread] {
      for (int i = 0; i < 40; ++i) {
        const Path path = sender.path_to(address(2), i % 2 == 0 ? Transport::udp : Transport::tcp);
        sender.transports->send(path, request(std::to_string(thread * 40 + i)));
      }
    });
  }
  ASSERT_TRUE(eventually([&] { return receiver.messages.size() == 160; }));
  std::set<std::string> distinct;
  for (const auto& [path, bytes] : receiver.messages) distinct.insert(bytes);
  EXPECT_EQ(distinct.size(), 160U);
}

TEST_F(Udp, CarriesTheInterfacesPrecedence) {
  Node& node = start(1);
  const Socket peer(SOCK_DGRAM, address(2));
  const int on = 1;
  setsockopt(peer.descriptor(), IPPROTO_IP, IP_RECVTOS, &on, sizeof on);
  node.transports->send(node.path_to(address(2), Transport::udp), "x");
  alignas(cmsghdr) char control[64] = {};
  msghdr datagram{.msg_control = control, .msg_controllen = sizeof control};
  ASSERT_TRUE(eventually([&] { return recvmsg(peer.descriptor(), &datagram, MSG_DONTWAIT) >= 0; }));
  EXPECT_EQ(*CMSG_DATA(CMSG_FIRSTHDR(&datagram)) >> 5, 5);
}

TEST_F(Udp, AClosedPortFailsItsOwnPathAndCostsNoOtherAMessage) {
  Node& node = start(1);
  Socket alive(SOCK_DGRAM, address(2));
  const Path dead = node.path_to(address(3), Transport::udp);
  for (int i = 0; i < 5; ++i) {
    node.transports->send(dead, "x");
    node.transports->send(node.path_to(address(2), Transport::udp), std::to_string(i));
  }
  ASSERT_TRUE(eventually([&] { return node.failures.size() == 5 && alive.received() == "01234"; }));
  for (const auto& [path, failure] : node.failures) {
    EXPECT_EQ(path, dead);
    EXPECT_EQ(failure.kind, PathFailure::Kind::unreachable);
  }
  alive.connect(node.listener.address);
  alive.send("still heard");
  EXPECT_TRUE(eventually([&] { return node.messages.size() == 1; }));
}

TEST_F(Udp, WhatCannotLeaveIsReportedLater) {
  Node& node = start(1);
  node.transports->send(node.path_to(address(2), Transport::udp), std::string(65'508, 'x'));
  node.transports->send({Transport::udp, address(9), address(2)}, "from an address that is not ours");
  EXPECT_TRUE(node.failures.empty());
  EXPECT_TRUE(eventually([&] { return node.failures.size() == 2; }));
  EXPECT_EQ(node.transports->totals().messages_not_sent, 2U);
}

TEST_F(Binding, ABusyPortIsNamedAndTheOthersAreGivenBack) {
  const Listener listeners[] = {{address(1)}, {address(2), 61'061}};
  Node user;
  for (const Transport transport : {Transport::udp, Transport::tcp, Transport::tls}) {
    const Endpoint busy = transport == Transport::tls ? address(2, 61'061) : address(2);
    const Socket holder(transport == Transport::udp ? SOCK_DGRAM : SOCK_STREAM, busy);
    if (transport != Transport::udp) holder.listen();
    const auto result = Transports::open(io_, listeners, user);
    ASSERT_FALSE(result);
    EXPECT_EQ(result.error().listener, 1U);
    EXPECT_EQ(result.error().transport, transport);
    EXPECT_EQ(result.error().endpoint, busy);
    EXPECT_EQ(result.error().cause, std::errc::address_in_use);
  }
}

TEST_F(Binding, AnAbsentAddressNeedsFreeBind) {
  Listener listener{*parse_endpoint("203.0.113.77:61060"), 61'061};
  Node user;
  const auto refused = Transports::open(io_, {&listener, 1}, user);
  ASSERT_FALSE(refused);
  EXPECT_EQ(refused.error().cause, std::errc::address_not_available);
  listener.free_bind = true;
  EXPECT_TRUE(Transports::open(io_, {&listener, 1}, user));
}

}  // namespace
}  // namespace varco::sip::loopback
