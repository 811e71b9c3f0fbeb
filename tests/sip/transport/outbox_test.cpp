#include "sip/transport/outbox.hpp"

#include <set>

#include "tests/sip/transport/loopback.hpp"

namespace varco::sip::loopback {
namespace {

struct Held : Fixture {
  std::vector<std::string> heard(std::size_t count) {
    EXPECT_TRUE(eventually([&] { return receiver.messages.size() >= count; }));
    std::vector<std::string> all;
    all.reserve(count);
    for (const auto& [from, bytes] : receiver.messages) all.push_back(bytes);
    return all;
  }

  Node& sender = start(1);
  Node& receiver = start(3);
  const Path path = sender.path_to(address(3), Transport::udp);
  const Path dead = sender.path_to(address(2), Transport::udp);
};

TEST_F(Held, DatagramsWaitForTheFlushAndStreamsDoNot) {
  Outbox outbox(*sender.transports, Outbox::Order::kept);
  outbox.send(path, "datagram");
  outbox.send(sender.path_to(address(3), Transport::tcp), request());
  EXPECT_EQ(heard(1), std::vector{request()});
  outbox.flush();
  outbox.flush();
  EXPECT_EQ(heard(2), (std::vector<std::string>{request(), "datagram"}));
}

TEST_F(Held, AFullOutboxSendsByItselfAndKeepsTheOrder) {
  Outbox outbox(*sender.transports, Outbox::Order::kept);
  std::vector<std::string> sent;
  sent.reserve(101);
  for (std::size_t i = 0; i < 100; ++i) sent.push_back(std::to_string(i) + std::string(i * 7 % 30, 'x'));
  sent.emplace_back(65'507, 'y');
  for (const std::string& message : sent) outbox.send(path, message);
  EXPECT_EQ(heard(100).size(), 100U);
  outbox.flush();
  EXPECT_TRUE(heard(101) == sent);
}

// The closed port's ICMP errors make the kernel refuse sends in the middle of a batch, joined ones among them.
TEST_F(Held, EachArrivesOnceAndWholeBesideAClosedPort) {
  for (const auto order : {Outbox::Order::kept, Outbox::Order::any}) {
    receiver.messages.clear();
    sender.failures.clear();
    Outbox outbox(*sender.transports, order);
    std::multiset<std::string> sent;
    for (std::size_t i = 0; i < 120; ++i) {
      outbox.send(path, *sent.insert(std::to_string(i) + std::string(i % 3, 'x')));
      if (i % 10 == 0) outbox.send(dead, "lost");
    }
    outbox.flush();
    const auto all = heard(sent.size());
    EXPECT_EQ(std::multiset(all.begin(), all.end()), sent);
    ASSERT_TRUE(eventually([&] { return !sender.failures.empty(); }));
    for (const auto& [failed, failure] : sender.failures) EXPECT_EQ(failed, dead);
  }
}

TEST_F(Held, WhatCannotLeaveIsReportedAndStopsNoOther) {
  Outbox outbox(*sender.transports, Outbox::Order::kept);
  outbox.send(path, "first");
  outbox.send({Transport::udp, address(9), address(3)}, "from an address that is not ours");
  outbox.send(path, std::string(65'508, 'x'));
  outbox.send(path, "last");
  outbox.flush();
  EXPECT_EQ(heard(2), (std::vector<std::string>{"first", "last"}));
  EXPECT_TRUE(eventually([&] { return sender.failures.size() == 2; }));
}

}  // namespace
}  // namespace varco::sip::loopback
