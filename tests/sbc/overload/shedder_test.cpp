#include "sbc/overload/shedder.hpp"

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "sbc/config/config.hpp"
#include "tests/sbc/support/world.hpp"

namespace varco::sbc::test {
namespace {

using testing::HasSubstr;
using testing::MatchesRegex;
using testing::StartsWith;

struct ShedderTest : testing::Test, sip::Network {
  void send(const sip::Path&, std::string_view message) override { sent.emplace_back(message); }

  static std::string invite(const std::string& call_id) {
    return "INVITE sip:0612345678;npdi@alfa.it SIP/2.0\r\nv: SIP/2.0/UDP host.it;branch=z9hG4bK1\r\n"
           "From: <sip:0212345678@alfa.it>;tag=1\r\nTo: <sip:0612345678@alfa.it>\r\nCSeq: 7 INVITE\r\nCall-ID: " +
           call_id + "\r\n\r\n";
  }

  bool shed(std::string_view from, std::string_view to, const std::string& message) {
    return shedder.shed({sip::Transport::udp, *sip::parse_endpoint(to), *sip::parse_endpoint(from)}, message, {});
  }
  bool from_core(const std::string& message) { return shed("192.0.2.2:5060", "192.0.2.1:5060", message); }
  bool from_beta(const std::string& message) { return shed("198.51.100.2:5060", "198.51.100.1:5060", message); }

  std::vector<std::string> sent;
  Journal journal;
  Shedder shedder{make_config(), *this, journal, 1};
};

TEST_F(ShedderTest, AnswersARepeatAlikeAndReportsEachCallOnce) {
  for (const char* call_id : {"the-longer-one", "the-longer-one", "short"}) ASSERT_TRUE(from_core(invite(call_id)));
  EXPECT_THAT(sent.at(2), MatchesRegex("SIP/2.0 503 Service Unavailable\r\n"
                                       "Via: SIP/2.0/UDP host.it;branch=z9hG4bK1;received=192.0.2.2\r\n"
                                       "From: <sip:0212345678@alfa.it>;tag=1\r\n"
                                       "To: <sip:0612345678@alfa.it>;tag=shed-503-[0-9a-f]{16}\r\n"
                                       "Call-ID: short\r\nCSeq: 7 INVITE\r\n"
                                       "Reason: Q.850;cause=42\r\nContent-Length: 0\r\n\r\n"));
  EXPECT_EQ(sent.at(0), sent.at(1));
  ASSERT_EQ(journal.records.size(), 2U);
  EXPECT_NE(journal.records[0].id, journal.records[1].id);
  EXPECT_EQ(journal.records[1].in.sip_call_id, "short");
  EXPECT_EQ(journal.records[1].in.called, "0612345678");
  EXPECT_EQ(journal.records[1].in.calling, "0212345678");
}

TEST_F(ShedderTest, EachPeerGetsTheAnswerOfItsCurrentSettings) {
  ASSERT_TRUE(from_beta(invite("before")));
  shedder.reconfigure(make_config({.beta = R"("profile": "sip-i", "cause_to_status": {"42": 480})"}));
  ASSERT_TRUE(from_beta(invite("after")));
  ASSERT_TRUE(from_core(invite("other")));
  EXPECT_THAT(sent.at(0), StartsWith("SIP/2.0 503 "));
  EXPECT_THAT(sent.at(1), StartsWith("SIP/2.0 480 "));
  EXPECT_THAT(sent.at(1), HasSubstr("Content-Type: application/ISUP"));
  EXPECT_THAT(sent.at(2), StartsWith("SIP/2.0 503 "));
  EXPECT_EQ(journal.records.at(1).status, 480);
}

TEST_F(ShedderTest, LeavesStrangersAndMalformedMessagesToTheShard) {
  EXPECT_FALSE(shed("192.0.2.99:5060", "192.0.2.1:5060", invite("a")));
  EXPECT_FALSE(from_core(invite("")));
  EXPECT_FALSE(shedder.has_shed(invite("")));
  EXPECT_TRUE(sent.empty());
}

TEST_F(ShedderTest, KnowsItsAckByTheToTagAlone) {
  const std::string ack = "ACK sip:a@b SIP/2.0\r\n";
  EXPECT_TRUE(Shedder::is_own_ack(ack + "t: <sip:c@d> ; TAG = shed-503-1\r\n\r\n"));
  EXPECT_FALSE(Shedder::is_own_ack(ack + "From: <sip:c@d>;tag=shed-503-1\r\nTo: <sip:c@d>;tag=1\r\n\r\n"));
  EXPECT_FALSE(Shedder::is_own_ack("BYE sip:a@b SIP/2.0\r\nTo: <sip:c@d>;tag=shed-503-1\r\n\r\n"));
}

}  // namespace
}  // namespace varco::sbc::test
