#include "sbc/overload/inbox.hpp"

#include <gtest/gtest.h>

#include <map>
#include <string>

namespace varco::sbc {
namespace {

using namespace std::chrono_literals;

// A shard that takes 1 ms for a new call, and no time for anything else.
struct InboxTest : testing::Test {
  void push(std::size_t peer, Urgency urgency, std::string name = {}) {
    ASSERT_TRUE(inbox.push(peer, {{}, name.empty() ? std::to_string(peer) : std::move(name), urgency, now}));
  }

  Turn turn() {
    Turn taken = inbox.take_turn(now, target);
    for (const auto& arrival : taken.shed) ++shed[arrival.bytes];
    for (const auto& arrival : taken.served) ++served[arrival.bytes];
    now += 1ms;
    return taken;
  }

  // Each peer's calls in 10 ms; the shard can serve 10.
  void offer(const std::vector<int>& calls, std::chrono::milliseconds duration) {
    for (int tick = 0; tick < duration.count(); ++tick) {
      for (std::size_t peer = 0; peer < calls.size(); ++peer) {
        for (int i = tick % 10; i < calls[peer]; i += 10) push(peer, Urgency::new_call);
      }
      turn();
    }
  }

  Inbox inbox;
  Inbox::Time now{1h};
  Inbox::Duration target = 100ms;
  std::map<std::string, int> served;
  std::map<std::string, int> shed;
};

TEST_F(InboxTest, AFloodCostsAQuietPeerNothingAndLeavesTheShardFullyUsed) {
  offer({50, 2}, 5s);
  EXPECT_EQ(shed["1"], 0);
  EXPECT_GE(served["1"], 999);
  EXPECT_GT(served["0"] + served["1"], 4950);
  EXPECT_GT(shed["0"], 20'000);
  EXPECT_TRUE(inbox.shedding(now));
  // The caller would repeat its INVITE after 500 ms.
  EXPECT_LT(inbox.longest_recent_wait(now), 400ms);
}

TEST_F(InboxTest, ALastingFloodIsAnsweredWithinATenthOfTheTarget) {
  offer({50}, 7s);
  EXPECT_LE(inbox.longest_recent_wait(now), 11ms);
  EXPECT_GT(served["0"], 6950);
}

TEST_F(InboxTest, ABurstAfterAFloodHasTheWholeTargetAgain) {
  offer({50}, 1s);
  while (!inbox.empty()) turn();
  shed.clear();
  for (int i = 0; i < 90; ++i) push(0, Urgency::new_call);
  while (!inbox.empty()) turn();
  EXPECT_TRUE(shed.empty());
}

TEST_F(InboxTest, TwoFloodsOfDifferentSizeGetTheSameShare) {
  offer({100, 20}, 5s);
  EXPECT_NEAR(served["0"], served["1"], 100);
}

TEST_F(InboxTest, SheddingEndsWithTheFlood) {
  offer({50}, 1s);
  offer({5}, 2s);
  EXPECT_FALSE(inbox.shedding(now));
  shed.clear();
  offer({9}, 2s);
  EXPECT_TRUE(shed.empty());
}

TEST_F(InboxTest, ABurstOrAPauseOfTheMachineShedsNothing) {
  for (int i = 0; i < 150; ++i) push(0, Urgency::new_call);
  now += 2s;
  while (!inbox.empty()) turn();
  EXPECT_EQ(served["0"], 150);
}

TEST_F(InboxTest, ATargetOfZeroShedsNothing) {
  target = {};
  offer({50}, 1s);
  EXPECT_TRUE(shed.empty());
}

TEST_F(InboxTest, UrgentMessagesPassTheFloodAndACancelKeepsItsPlace) {
  offer({50}, 1s);
  push(0, Urgency::new_call, "INVITE");
  push(0, Urgency::cancel, "CANCEL");
  push(0, Urgency::urgent, "BYE");
  EXPECT_EQ(turn().urgent.at(0).bytes, "BYE");
  now += 1s;
  while (shed["INVITE"] + served["INVITE"] == 0) {
    ASSERT_EQ(served["CANCEL"], 0);
    ASSERT_FALSE(inbox.empty());
    turn();
  }
  while (!inbox.empty()) turn();
  EXPECT_EQ(served["CANCEL"], 1);
}

TEST_F(InboxTest, AFloodOfUrgentMessagesStarvesNobody) {
  for (int i = 0; i < 1000; ++i) push(0, Urgency::urgent);
  push(1, Urgency::urgent);
  push(1, Urgency::new_call);
  const Turn first = turn();
  EXPECT_EQ(first.urgent.at(1).bytes, "1");
  EXPECT_EQ(first.served.size(), 1U);
}

TEST_F(InboxTest, AnEmergencyCallPassesItsOwnPeersFullQueueOfUrgentMessages) {
  while (inbox.push(0, {{}, std::string(1000, 'x'), Urgency::urgent, now})) {
  }
  push(0, Urgency::emergency, "112");
  const Turn first = turn();
  EXPECT_EQ(first.urgent.at(0).bytes, "112");
  EXPECT_EQ(first.urgent.size(), 1 + Inbox::turn_messages);
}

TEST_F(InboxTest, FullLanesLeaveRoomForOtherPeersAndForUrgentMessages) {
  const Arrival large{{}, std::string(60'000, 'x'), Urgency::new_call, now};
  std::size_t held = 0;
  for (std::size_t peer = 0; peer < 8; ++peer) {
    while (inbox.push(peer, large)) held += large.bytes.size();
  }
  EXPECT_LT(held, Inbox::total_bytes + (1 << 20));
  push(8, Urgency::new_call);
  push(0, Urgency::urgent);
}

TEST_F(InboxTest, APeerIsCrowdedBeforeItLosesAMessageAndNoOtherWithIt) {
  for (const Urgency urgency : {Urgency::new_call, Urgency::urgent, Urgency::emergency}) {
    const Arrival large{{}, std::string(60'000, 'x'), urgency, now};
    for (std::size_t peer = 0; peer < 10; ++peer) {
      EXPECT_FALSE(inbox.is_crowded(peer));
      while (!inbox.is_crowded(peer)) ASSERT_TRUE(inbox.push(peer, large));
      EXPECT_TRUE(inbox.push(peer, large));
    }
    while (!inbox.empty()) turn();
  }
}

TEST(Triage, OnlyAnOrdinaryNewCallMayBeShed) {
  const std::string to = " SIP/2.0\r\nFrom: <sip:a@b>;tag=1\r\nTo: <sip:c@d>\r\n\r\n";
  const std::pair<std::string, Urgency> cases[] = {
      {"INVITE sip:0612345678@alfa.it" + to, Urgency::new_call},
      {"\r\nINVITE sip:0612345112@alfa.it" + to + "To: <sip:c@d>;tag=body", Urgency::new_call},
      {"INVITE sip:06@x SIP/2.0\r\nTo: \"a;tag=1\" <sip:c@d;tag=2>\r\n\r\n", Urgency::new_call},
      {"INVITE sip:06@x SIP/2.0\r\nt: <sip:c@d>\r\n ;TAG=2\r\n\r\n", Urgency::urgent},
      {"INVITE sip:112@alfa.it;user=phone" + to, Urgency::emergency},
      {"INVITE sip:1199@alfa.it" + to, Urgency::emergency},
      {"INVITE sip:+39C99021199@alfa.it" + to, Urgency::emergency},
      {"INVITE urn:service:sos.fire" + to, Urgency::emergency},
      {"INVITE sip:+39C97021129202@alfa.it;user=phone" + to, Urgency::emergency},
      {"INVITE tel:112\t" + to, Urgency::emergency},
      {"OPTIONS sip:alfa@192.0.2.1" + to, Urgency::urgent},
      {"BYE sip:192.0.2.1" + to, Urgency::urgent},
      {"SIP/2.0 200 OK\r\n\r\n", Urgency::urgent},
      {"CANCEL sip:0612345678@alfa.it" + to, Urgency::cancel},
      {"INVITE ", Urgency::new_call},
  };
  for (const auto& [message, urgency] : cases) EXPECT_EQ(triage(message, "1199"), urgency) << message;
}

}  // namespace
}  // namespace varco::sbc
