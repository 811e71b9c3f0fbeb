#include <netinet/in.h>

#include "sip/message/writer.hpp"
#include "sip/transport/sockets.hpp"
#include "tests/sip/transport/loopback.hpp"

namespace varco::sip::loopback {
namespace {

using namespace std::chrono_literals;
using Kind = PathFailure::Kind;

class Tcp : public Fixture {
 protected:
  // A connection that the node has taken a message from.
  Socket& client_of(Node& node, std::uint8_t host = 2) {
    Socket& client = clients_.emplace_back(SOCK_STREAM, address(host, 0));
    client.connect(node.listener.address);
    const std::size_t before = node.messages.size();
    client.send(request());
    EXPECT_TRUE(eventually([&] { return node.messages.size() > before || client.ended(); }));
    return client;
  }

  Kind first_failure_of(Node& node) {
    EXPECT_TRUE(eventually([&] { return !node.failures.empty(); }));
    return node.failures.at(0).second.kind;
  }

  std::list<Socket> clients_;
};

TEST_F(Tcp, ABinaryBodyComesWholeHoweverItIsWritten) {
  Node& node = start(1);
  Socket& client = client_of(node);
  const std::string binary = request(std::string("\x01\x00\x0a\r\n\r\n\x00", 8));
  client.send("\r\n\r\n" + binary.substr(0, binary.size() - 4));
  ASSERT_TRUE(eventually([&] { return client.received() == "\r\n"; }));
  client.send(binary.substr(binary.size() - 4) + request("next"));
  ASSERT_TRUE(eventually([&] { return node.messages.size() == 3; }));
  EXPECT_EQ(node.messages[1].second, binary);
  EXPECT_EQ(node.messages[2].second, request("next"));
  EXPECT_EQ(node.messages[2].first, node.path_to(client.local(), Transport::tcp));
}

TEST_F(Tcp, OneConnectionFromOurAddressServesBothDirections) {
  Node& alfa = start(1);
  Node& beta = start(2);
  const Path out = alfa.path_to(address(2), Transport::tcp);
  const std::string large = request(std::string(60'000, 'x'));
  for (int i = 0; i < 40; ++i) alfa.transports->send(out, large);
  ASSERT_TRUE(eventually([&] { return beta.messages.size() == 40; }));
  const Path in = beta.messages[0].first;
  EXPECT_EQ(in.remote.address, address(1).address);
  for (const auto& [path, bytes] : beta.messages) EXPECT_TRUE(path == in && bytes == large);
  beta.transports->send(in, request("back"));
  ASSERT_TRUE(eventually([&] { return alfa.messages.size() == 1; }));
  EXPECT_EQ(alfa.messages[0].first, out);
  EXPECT_EQ(alfa.transports->totals().connections, 1U);
}

TEST_F(Tcp, BothEndsCarryTheInterfacesPrecedence) {
  Node& alfa = start(1);
  Node& beta = start(2);
  alfa.transports->send(alfa.path_to(address(2), Transport::tcp), request());
  ASSERT_TRUE(eventually([&] { return beta.messages.size() == 1; }));
  std::vector<int> precedences;
  for (int descriptor = 0; descriptor < 256; ++descriptor) {
    sockaddr_in remote{};
    socklen_t size = sizeof remote;
    if (getpeername(descriptor, reinterpret_cast<sockaddr*>(&remote), &size) != 0 || remote.sin_family != AF_INET)
      continue;
    int tos = 0;
    size = sizeof tos;
    getsockopt(descriptor, IPPROTO_IP, IP_TOS, &tos, &size);
    if (to_endpoint(remote) == address(2) || to_endpoint(remote) == beta.messages[0].first.remote) {
      precedences.push_back(tos >> 5);
    }
  }
  EXPECT_EQ(precedences, (std::vector{5, 5}));
}

TEST_F(Tcp, AResponseWhoseConnectionIsGoneGoesToTheViasPort) {
  Node& node = start(1);
  client_of(node).close();
  ASSERT_TRUE(eventually([&] { return node.transports->totals().connections == 0; }));
  Socket peer(SOCK_STREAM, address(2, 61'070));
  peer.listen();
  const Path arrival = node.messages.at(0).first;
  const std::string response = Writer::response(parse(request({}, 61'070)).value(), arrival, 200).finish();
  node.transports->send(arrival, response);
  ASSERT_TRUE(eventually([&] { return peer.accept(); }));
  EXPECT_TRUE(eventually([&] { return peer.received() == response; }));
  EXPECT_TRUE(node.failures.empty());
}

TEST_F(Tcp, ARefusedConnectionFailsItsPathAndIsTriedAgain) {
  Node& node = start(1);
  const Path path = node.path_to(address(2), Transport::tcp);
  node.transports->send(path, request("lost"));
  EXPECT_EQ(first_failure_of(node), Kind::unreachable);
  EXPECT_EQ(node.failures.at(0).first, path);
  Node& peer = start(2);
  node.transports->send(path, request("second"));
  ASSERT_TRUE(eventually([&] { return !peer.messages.empty(); }));
  EXPECT_EQ(peer.messages[0].second, request("second"));
}

TEST_F(Tcp, AResetFailsThePath) {
  Node& node = start(1);
  client_of(node).reset();
  EXPECT_EQ(first_failure_of(node), Kind::lost);
  EXPECT_EQ(node.failures.at(0).first, node.messages.at(0).first);
}

TEST_F(Tcp, OnlyAnAcceptedAddressMayConnectOrStay) {
  Node& node = start(1, {.ping = 100ms});
  Socket& former_peer = client_of(node);
  node.accepting = false;
  Socket& stranger = client_of(node, 3);
  EXPECT_TRUE(eventually([&] { return stranger.ended() && former_peer.ended(); }));
  EXPECT_EQ(stranger.received(), "");
  EXPECT_EQ(node.messages.size(), 1U);
  EXPECT_EQ(node.transports->totals().connections_refused, 1U);
}

TEST_F(Tcp, ConnectionsAreLimitedByAddressAndInAll) {
  Node& node = start(1, {.connections = 3, .connections_per_address = 2});
  Socket& oldest = client_of(node);
  Socket& second = client_of(node);
  Socket& third = client_of(node);
  Socket& other = client_of(node, 3);
  Socket& one_too_many = client_of(node, 4);
  EXPECT_TRUE(eventually([&] { return oldest.ended() && one_too_many.ended(); }));
  EXPECT_FALSE(second.ended() || third.ended() || other.ended());
  EXPECT_EQ(node.transports->totals().connections, 3U);
}

TEST_F(Tcp, ASlowSenderIsClosedThoughItKeepsSendingAndAnIdleOneIsNot) {
  Node& node = start(1, {.message = 100ms});
  Socket& idle = client_of(node);
  Socket& slow = client_of(node);
  EXPECT_TRUE(eventually([&] {
    slow.send("x");
    io_.run_for(10ms);
    return slow.ended();
  }));
  EXPECT_FALSE(idle.ended());
  EXPECT_EQ(node.transports->totals().connections_closed_at_limit, 1U);
}

TEST_F(Tcp, APeerThatDoesNotReadFillsTheQueueAndIsClosed) {
  Node& node = start(1, {.queued_bytes = 100'000, .write = 200ms});
  client_of(node);
  const std::string large = request(std::string(60'000, 'x'));
  for (int i = 0; i < 2; ++i) node.transports->send(node.messages.at(0).first, large + large);
  EXPECT_EQ(first_failure_of(node), Kind::congested);
  EXPECT_TRUE(eventually([&] {
    node.transports->send(node.messages.at(0).first, large);
    io_.run_for(1ms);
    return node.transports->totals().connections_closed_at_limit == 1;
  }));
}

TEST_F(Tcp, AnOversizedMessageGets513AndTheNextIsHeard) {
  Node& node = start(1);
  Socket& client = client_of(node);
  const std::string stream = request(std::string(70'000, 'x')) + request("next");
  for (std::size_t at = 0; at < stream.size(); at += 10'000) {
    client.send(stream.substr(at, 10'000));
    io_.poll();
  }
  ASSERT_TRUE(eventually([&] { return node.messages.size() == 2 && !client.received().empty(); }));
  EXPECT_EQ(parse(client.received()).value().status(), 513);
  EXPECT_EQ(node.messages[1].second, request("next"));
}

TEST_F(Tcp, AMessageWithNoKnownEndGets400AndEndsTheConnection) {
  Node& node = start(1);
  Socket& client = client_of(node);
  std::string broken = request("body");
  client.send(broken.insert(broken.find("Length: ") + 8, "-") + request());
  ASSERT_TRUE(eventually([&] { return client.ended(); }));
  EXPECT_TRUE(client.received().starts_with("SIP/2.0 400 Malformed Content-Length\r\n"));
  EXPECT_EQ(node.messages.size(), 1U);
  EXPECT_EQ(node.transports->totals().unframed_messages, 1U);
}

TEST_F(Tcp, AQuietConnectionOfOursIsPinged) {
  Node& node = start(1, {.ping = 50ms});
  Socket peer(SOCK_STREAM, address(2));
  peer.listen();
  node.transports->send(node.path_to(address(2), Transport::tcp), request());
  ASSERT_TRUE(eventually([&] { return peer.accept(); }));
  EXPECT_TRUE(eventually([&] { return peer.received().starts_with(request() + "\r\n\r\n"); }));
}

}  // namespace
}  // namespace varco::sip::loopback
