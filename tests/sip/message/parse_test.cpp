#include <gtest/gtest.h>

#include <vector>

#include "sip/message/limits.hpp"
#include "sip/message/message.hpp"
#include "sip/message/writer.hpp"
#include "tests/sip/message/samples.hpp"

namespace varco::sip {
namespace {

using namespace samples;
using Views = std::vector<std::string_view>;

TEST(Parse, ReadsARequest) {
  const Message message = parsed(invite);
  EXPECT_TRUE(message.is_request());
  EXPECT_EQ(message.method(), Method::invite);
  EXPECT_EQ((Views{message.request_uri(), message.call_id(), message.from().uri, message.from().tag, message.to().tag}),
            (Views{"sip:+390612345678@beta.example;user=phone", "call1@192.0.2.1", "sip:+390287654321@alfa.example",
                   "from1", ""}));
  const Via& via = message.via();
  EXPECT_EQ((Views{via.transport, via.sent_by, via.host, via.branch}),
            (Views{"UDP", "192.0.2.1:5070", "192.0.2.1", "z9hG4bKone"}));
  EXPECT_EQ(via.port, 5070);
  EXPECT_TRUE(via.has_unique_branch());
  EXPECT_EQ(message.cseq().number, 7U);
  EXPECT_EQ(message.max_forwards(), 70);
  EXPECT_EQ(message.body(), "v=0\r\n");
  EXPECT_EQ(message.raw(), invite);
}

TEST(Parse, ReadsAResponse) {
  const Message message = parsed("SIP/2.0 183 Session Progress" + invite.substr(invite.find('\r')));
  EXPECT_EQ(message.status(), 183);
  EXPECT_EQ(message.reason(), "Session Progress");
  EXPECT_EQ(message.method(), Method::invite);
}

TEST(Parse, ViewsOutliveTheInputAndTheOriginal) {
  auto original = std::make_unique<Message>(parsed(invite_with("Subject: a\r\n b\r\n")));
  const std::string_view subject = *original->header("Subject");
  const Message copy = *original;
  original.reset();
  EXPECT_EQ(subject, "a b");
  EXPECT_EQ(copy.call_id(), "call1@192.0.2.1");
}

TEST(Parse, GivesHeadersTheirLongNames) {
  const Message message = parsed(replaced(invite_with("K: timer\r\nsupported: 100rel\r\nx: 90\r\n"), "Call-ID", "i"));
  EXPECT_EQ(message.values("Supported"), (Views{"timer", "100rel"}));
  EXPECT_EQ(message.headers()[2].name, "Supported");
  EXPECT_EQ(message.header("SESSION-EXPIRES"), "90");
  EXPECT_TRUE(message.has_token("Supported", "100REL"));
  EXPECT_FALSE(message.has_token("Supported", "time"));
}

TEST(Parse, ForgivesWhatHasOneMeaning) {
  std::string bare_lf = invite;
  bare_lf.erase(std::remove(bare_lf.begin(), bare_lf.end() - 2, '\r'), bare_lf.end() - 2);
  for (const std::string& text :
       {bare_lf, "\r\n\r\n" + invite, invite_with("l: 5\r\nCSeq: 7 INVITE\r\n"),
        replaced(invite, "Content-Length: 5\r\n", ""), replaced(invite, "Kone", "Kone;"),
        replaced(invite, "\"Ufficio\"", "Citt\xc3\xa0 (sede)"), replaced(invite, ";branch=z9hG4bKone", ""),
        replaced(invite, "192.0.2.1:", "[::1] : "), replaced(invite, "Call-ID: ", "Call-ID\t:\r\n ")}) {
    EXPECT_EQ(parsed(text).body(), "v=0\r\n") << text;
    EXPECT_EQ(call_id_of(text), "call1@192.0.2.1") << text;
  }
}

TEST(Parse, NamesTheFaultAndKeepsEnoughToAnswer) {
  const struct {
    std::string_view old_text, new_text;
    int status;
    std::string_view reason;
  } cases[] = {
      {" SIP/2.0\r", " SIP/3.0\r", 505, "Version Not Supported"},
      {" SIP/2.0\r", " HTTP/1.1\r", 400, "Malformed Start Line"},
      {"INVITE sip:", "INVITE ", 400, "Malformed Request-URI"},
      {"user=phone", "user=phone?Route=x", 400, "Headers In Request-URI"},
      {"Max-Forwards:", "Max-Forwards", 400, "Malformed Header Line"},
      {"Max-Forwards:", "Max Forwards:", 400, "Malformed Header Line"},
      {": 70", ": 256", 400, "Malformed Max-Forwards"},
      {":5070", ":70606", 400, "Malformed Via"},
      {"UDP 192.0.2.1:5070", "UDP", 400, "Malformed Via"},
      {"CSeq: 7", "CSeq: 4294967303", 400, "Malformed CSeq"},
      {"CSeq: 7", "CSeq: -7", 400, "Malformed CSeq"},
      {"7 INVITE", "7INVITE", 400, "Malformed CSeq"},
      {"7 INVITE", "7 \x01INVITE", 400, "Malformed CSeq"},
      {"7 INVITE", "7 invite", 400, "CSeq Names Another Method"},
      {"CSeq:", "X:y\r\nZ:", 400, "Missing CSeq"},
      {"From:", "Z:", 400, "Missing From"},
      {"To:", "Z:", 400, "Missing To"},
      {"Call-ID:", "Z:", 400, "Missing Call-ID"},
      {"call1@", "call 1@", 400, "Malformed Call-ID"},
      {"\"Ufficio\"", "\"Ufficio", 400, "Malformed From"},
      {"\"Ufficio\"", "Ufficio, sede", 400, "Malformed From"},
      {"beta.example>", "beta.example", 400, "Malformed To"},
      {"CSeq:", "i: other\r\nCSeq:", 400, "Repeated Call-ID"},
      {"CSeq:", "l: 4\r\nCSeq:", 400, "Repeated Content-Length"},
      {"Length: 5", "Length: 6", 400, "Body Shorter Than Content-Length"},
      {"Length: 5", "Length: 4294967301", 400, "Malformed Content-Length"},
      {"\r\n\r\nv=0\r\n", "\r\n", 400, "No Blank Line After Headers"},
  };
  for (const auto& row : cases) {
    const auto result = parse(replaced(invite, row.old_text, row.new_text));
    ASSERT_FALSE(result) << row.new_text;
    EXPECT_EQ(result.error().status, row.status) << row.new_text;
    EXPECT_EQ(result.error().reason, row.reason) << row.new_text;
    EXPECT_EQ(result.error().request.value().via().branch, "z9hG4bKone") << row.new_text;
  }
}

TEST(Parse, GivesNothingToAnswerForAResponseAnAckOrNoVia) {
  const std::string headers = invite.substr(invite.find('\r'));
  for (const std::string& text :
       {"SIP/2.0 99 Low" + headers, "SIP/2.0 700 High" + headers, "SIP/3.0 200 OK" + headers,
        "ACK sip:a SIP/2.0" + headers, replaced(invite, "Via:", "Z:"), std::string(), std::string(20, '\0')}) {
    const auto result = parse(text);
    ASSERT_FALSE(result) << text;
    EXPECT_FALSE(result.error().request) << text;
  }
}

TEST(Parse, CallIdOfDoesNotLookInTheBodyOrInFolds) {
  EXPECT_EQ(call_id_of("BYE sip:a SIP/2.0\r\nSubject: x\r\n i: no\r\n\r\nCall-ID: no\r\n"), "");
}

// Where libre alone would go wrong. Those about URIs and addresses are with their own tests.
TEST(LibreQuirk, ContentLengthIsApplied) {
  const Message message = parsed(invite + "INVITE sip:second");
  EXPECT_EQ(message.body(), "v=0\r\n");
  EXPECT_EQ(message.raw(), invite);
}

TEST(LibreQuirk, HeadersWithOneHashStayApart) {
  const Message message = parsed(invite_with("Attestation-Info: A\r\n"));
  EXPECT_EQ(message.header("Attestation-Info"), "A");
  EXPECT_FALSE(message.header("P-Media-Authorization"));
}

TEST(LibreQuirk, ACommaInBracketsOrQuotesSplitsNothing) {
  const Message message = parsed(invite_with("History-Info: <sip:a,b@c>;index=1, \"x\\\", y\" <tel:1>,,\r\n"));
  EXPECT_EQ(message.values("History-Info"), (Views{"<sip:a,b@c>;index=1", "\"x\\\", y\" <tel:1>"}));
  EXPECT_EQ(message.first_value("History-Info"), "<sip:a,b@c>;index=1");
}

TEST(LibreQuirk, AValueKeepsNoLineEnd) {
  const Message message = parsed(invite_with("Subject: one\r\n\t two\r\n three\rVia: x\r\n"));
  EXPECT_EQ(message.header("Subject"), "one two three Via: x");
}

std::string invite_of_size(std::size_t size) {
  const std::string head = replaced(invite, "Content-Length: 5\r\n", "");
  return head + std::string(size - head.size(), 'x');
}

TEST(Limits, EachIsExactAndPastItTheAnswerIs513) {
  const std::size_t spare = limits::headers - parsed(invite).headers().size();
  const auto line = [](std::size_t size) { return invite_with("Z: " + std::string(size - 3, 'x') + "\r\n"); };
  const struct {
    std::string at_limit, past_it;
    std::string_view reason;
  } cases[] = {
      {invite_of_size(limits::message_bytes), invite_of_size(limits::message_bytes + 1), "Message Too Large"},
      {invite_with(repeated("Z: 1\r\n", spare)), invite_with(repeated("Z: 1\r\n", spare + 1)), "Too Many Headers"},
      {invite, invite_with(repeated("Z: 1\r\n", 4000)), "Too Many Headers"},
      {line(limits::line_bytes), line(limits::line_bytes + 1), "Header Too Long"},
      {invite, invite_with("Z: 1\r\n" + repeated(" folded\r\n", 1000)), "Header Too Long"},
      {invite, replaced(invite, "user=phone", std::string(limits::line_bytes, 'x')), "Start Line Too Long"},
  };
  for (const auto& row : cases) {
    EXPECT_TRUE(parse(row.at_limit)) << row.reason;
    const auto result = parse(row.past_it);
    ASSERT_FALSE(result) << row.reason;
    const ParseError& error = result.error();
    const Message answer = parsed(Writer::response(error.request.value(), {}, error.status, error.reason).finish());
    EXPECT_EQ(answer.status(), 513);
    EXPECT_EQ(answer.reason(), row.reason);
    EXPECT_EQ(answer.call_id(), "call1@192.0.2.1");
  }
}

}  // namespace
}  // namespace varco::sip
