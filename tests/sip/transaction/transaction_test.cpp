#include <fmt/format.h>
#include <gmock/gmock.h>

#include <set>

#include "sip/transaction/ids.hpp"
#include "sip/transaction/transactions.hpp"

namespace varco::sip {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

class TransactionTest : public testing::Test, public Network {
 protected:
  void send(const Path& path, std::string_view message) override {
    sent.emplace_back(message);
    sent_at.push_back(std::chrono::duration_cast<Duration>(timers.now().time_since_epoch()).count());
    last_path = path;
  }

  void wait(Duration duration) {
    const TimePoint end = timers.now() + duration;
    while (timers.next_deadline().value_or(TimePoint::max()) <= end) timers.advance_to(*timers.next_deadline());
    timers.advance_to(end);
  }

  static std::string text(std::string_view start, std::string_view method, std::string_view to_tag = "") {
    return fmt::format(
        "{}\r\nVia: SIP/2.0/TCP 192.0.2.2:5060;branch=z9hG4bKa\r\nRoute: <sip:p.it;lr>\r\nFrom: <sip:a@a.it>;tag=a\r\n"
        "To: <sip:b@b.it>{}\r\nCall-ID: c\r\nCSeq: 7 {}\r\nContent-Length: 0\r\n\r\n",
        start, to_tag, method);
  }
  static std::string request(std::string_view method) {
    return text(fmt::format("{} sip:b@b.it SIP/2.0", method), method);
  }
  static Message response(int status, std::string_view method, std::string_view tag = ";tag=b") {
    return parse(text(fmt::format("SIP/2.0 {} X", status), method, tag)).value();
  }

  ClientTransaction& client(Method method, const Path& path, std::optional<Path> fallback = {}) {
    return transactions.send({method, "z9hG4bKa", request(to_string(method)), path, fallback},
                             [this](const Outcome& outcome) { outcomes.push_back(outcome.status); });
  }
  ServerTransaction& server(std::string_view method, const Path& path) {
    return transactions.accept(parse(request(method)).value(), path);
  }

  const Path udp{Transport::udp, {{1}, 5060}, {{2}, 5060}};
  const Path tcp{Transport::tcp, {{1}, 5060}, {{2}, 5060}};
  TimerQueue timers{TimePoint{}};
  int emptied = 0;
  Transactions transactions{timers, *this, [this] { ++emptied; }};
  std::vector<std::string> sent;
  std::vector<long> sent_at;
  Path last_path;
  std::vector<int> outcomes;
};

TEST_F(TransactionTest, InviteRepeatsByTimerAAndGivesUpAtB) {
  client(Method::invite, udp);
  wait(31990ms);
  EXPECT_THAT(sent_at, ElementsAre(0, 500, 1500, 3500, 7500, 15500, 31500));
  EXPECT_THAT(outcomes, ElementsAre());
  wait(10ms);
  EXPECT_THAT(outcomes, ElementsAre(408));
  EXPECT_EQ(emptied, 1);
}

TEST_F(TransactionTest, OtherRequestsRepeatByTimerEUpToT2AndGiveUpAtF) {
  client(Method::bye, udp);
  wait(32s);
  EXPECT_THAT(sent_at, ElementsAre(0, 500, 1500, 3500, 7500, 11500, 15500, 19500, 23500, 27500, 31500));
  EXPECT_THAT(outcomes, ElementsAre(408));
}

TEST_F(TransactionTest, NothingRepeatsOverTcp) {
  client(Method::invite, tcp);
  server("INVITE", tcp).respond(486, "busy");
  wait(32s);
  EXPECT_EQ(sent.size(), 2U);
  EXPECT_EQ(transactions.size(), 0U);
}

TEST_F(TransactionTest, RingingStopsTimersAAndB) {
  client(Method::invite, udp).on_response(response(180, "INVITE"));
  wait(1h);
  EXPECT_EQ(sent.size(), 1U);
  EXPECT_THAT(outcomes, ElementsAre(180));
}

TEST_F(TransactionTest, FailureIsAcknowledgedEachTimeUntilTimerD) {
  auto& invite = client(Method::invite, udp);
  invite.on_response(response(486, "INVITE"));
  wait(31s);
  invite.on_response(response(486, "INVITE"));
  ASSERT_EQ(sent.size(), 3U);
  EXPECT_EQ(sent[1], sent[2]);
  EXPECT_THAT(sent[1], testing::AllOf(StartsWith("ACK sip:b@b.it "), HasSubstr("branch=z9hG4bKa"), HasSubstr("tag=b"),
                                      HasSubstr("Route: <sip:p.it;lr>"), HasSubstr("CSeq: 7 ACK")));
  EXPECT_THAT(outcomes, ElementsAre(486));
  wait(1s);
  EXPECT_EQ(transactions.size(), 0U);
}

TEST_F(TransactionTest, EachForksSuccessComesUpOnceAndItsRepeatsGetTheAckUntilTimerM) {
  auto& invite = client(Method::invite, udp);
  invite.on_response(response(200, "INVITE"));
  invite.acknowledge("b", udp, "ack");
  invite.on_response(response(200, "INVITE"));
  invite.on_response(response(200, "INVITE", ";tag=other"));
  EXPECT_THAT(outcomes, ElementsAre(200, 200));
  EXPECT_THAT(sent, ElementsAre(StartsWith("INVITE"), "ack", "ack"));
  wait(32s);
  EXPECT_EQ(transactions.size(), 0U);
}

TEST_F(TransactionTest, FinalResponseIsAbsorbedUntilTimerK) {
  auto& bye = client(Method::bye, udp);
  bye.on_response(response(200, "BYE"));
  wait(4990ms);
  bye.on_response(response(200, "BYE"));
  EXPECT_THAT(outcomes, ElementsAre(200));
  wait(10ms);
  EXPECT_EQ(transactions.size(), 0U);
}

TEST_F(TransactionTest, CancelWaitsForAProvisionalAndBoundsTheInvite) {
  auto& invite = client(Method::invite, udp);
  invite.cancel({{"Reason", "Q.850;cause=31"}});
  EXPECT_EQ(sent.size(), 1U);
  invite.on_response(response(100, "INVITE"));
  EXPECT_THAT(sent.back(), testing::AllOf(StartsWith("CANCEL sip:b@b.it "), HasSubstr("To: <sip:b@b.it>\r\n"),
                                          HasSubstr("CSeq: 7 CANCEL"), HasSubstr("cause=31")));
  wait(32s);
  EXPECT_THAT(outcomes, ElementsAre(100, 408));
  EXPECT_EQ(transactions.size(), 0U);
}

TEST_F(TransactionTest, TransportErrorTriesTheFallbackOnce) {
  client(Method::invite, tcp, udp);
  transactions.on_transport_error(tcp);
  EXPECT_EQ(last_path, udp);
  EXPECT_THAT(sent.back(), HasSubstr("Via: SIP/2.0/UDP "));
  EXPECT_THAT(outcomes, ElementsAre());
  transactions.on_transport_error(udp);
  EXPECT_THAT(outcomes, ElementsAre(503));
}

TEST_F(TransactionTest, FailureRepeatsByTimerGUntilH) {
  server("INVITE", udp).respond(486, "busy");
  wait(32s);
  EXPECT_THAT(sent_at, ElementsAre(0, 500, 1500, 3500, 7500, 11500, 15500, 19500, 23500, 27500, 31500));
  EXPECT_EQ(transactions.size(), 0U);
}

TEST_F(TransactionTest, AckOfAFailureIsAbsorbedUntilTimerI) {
  auto& invite = server("INVITE", udp);
  invite.respond(486, "busy");
  EXPECT_FALSE(invite.on_ack());
  wait(4990ms);
  EXPECT_EQ(transactions.size(), 1U);
  wait(10ms);
  EXPECT_EQ(transactions.size(), 0U);
  EXPECT_EQ(sent.size(), 1U);
}

TEST_F(TransactionTest, RepeatedInviteGetsTheProvisionalButIsAbsorbedAfterSuccessUntilTimerL) {
  auto& invite = server("INVITE", udp);
  invite.respond(180, "ringing");
  invite.on_repeated_request();
  invite.respond(200, "ok");
  EXPECT_TRUE(invite.on_ack());
  EXPECT_FALSE(invite.on_ack());
  wait(31s);
  invite.on_repeated_request();
  EXPECT_THAT(sent, ElementsAre("ringing", "ringing", "ok"));
  wait(1s);
  EXPECT_EQ(transactions.size(), 0U);
}

TEST_F(TransactionTest, SuccessRepeatsOnAnyTransportAndReportsAMissingAck) {
  auto& invite = server("INVITE", tcp);
  bool reported = false;
  invite.if_unacknowledged([&] { reported = true; });
  invite.respond(200, "ok");
  wait(32s);
  EXPECT_EQ(sent.size(), 11U);
  EXPECT_TRUE(reported);
}

TEST_F(TransactionTest, RepeatedByeGetsItsResponseUntilTimerJ) {
  auto& bye = server("BYE", udp);
  bye.respond(200, "ok");
  wait(31s);
  transactions.server(parse(request("BYE")).value(), Method::bye)->on_repeated_request();
  EXPECT_THAT(sent, ElementsAre("ok", "ok"));
  wait(1s);
  EXPECT_EQ(transactions.size(), 0U);
}

TEST(Ids, FollowTheSeedAndDoNotRepeat) {
  const std::uint64_t seed[4] = {1, 2, 3, 4};
  const std::uint64_t other_seed[4] = {1, 2, 3, 5};
  Ids ids(seed);
  Ids same(seed);
  Ids other(other_seed);
  std::set<std::string> seen;
  for (int i = 0; i < 1000; ++i) {
    const std::string token = ids.token();
    EXPECT_EQ(token, same.token());
    seen.insert({token, other.token()});
  }
  EXPECT_EQ(seen.size(), 2000U);
}

}  // namespace
}  // namespace varco::sip
