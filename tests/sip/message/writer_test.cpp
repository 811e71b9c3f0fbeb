#include "sip/message/writer.hpp"

#include <gtest/gtest.h>

#include "tests/sip/message/samples.hpp"

namespace varco::sip {
namespace {

using namespace samples;

Path arrival_from(std::string_view source, Transport transport = Transport::udp) {
  return {transport, *parse_endpoint("192.0.2.2:5060"), *parse_endpoint(source)};
}

TEST(Writer, WritesARequestAndCountsItsBody) {
  const std::vector<Header> extra = {{"Privacy", "id"}, {"content-length", "99"}};
  EXPECT_EQ(Writer::request(Method::info, "sip:a@b")
                .header("To", {"<", "sip:a@b", ">"})
                .header("Max-Forwards", 70)
                .cseq(2, Method::info)
                .headers(extra)
                .header("l", {"9"})
                .copy(parsed(invite), "call-id")
                .finish("application/ISUP", std::string("\0\n", 2)),
            std::string("INFO sip:a@b SIP/2.0\r\nTo: <sip:a@b>\r\nMax-Forwards: 70\r\nCSeq: 2 INFO\r\nPrivacy: id\r\n"
                        "Call-ID: call1@192.0.2.1\r\nContent-Type: application/ISUP\r\nContent-Length: 2\r\n\r\n") +
                '\0' + '\n');
}

TEST(Writer, NothingThatItIsGivenStartsALine) {
  const std::string text = "a\r\nX: 1";
  EXPECT_EQ(Writer::request(text, text)
                .header("A", text)
                .header("B", {"\\", text, "\\\n"})
                .header(text, "c")
                .finish(text, ""),
            "UNKNOWN a%0D%0AX:%201 SIP/2.0\r\nA: a  X: 1\r\nB: \\a  X: 1\\ \r\nContent-Type: a  X: 1\r\n"
            "Content-Length: 0\r\n\r\n");
  EXPECT_EQ(Writer::response(200, text).lines("A: 1\r\n\r\nbody\r\nl: 3\r\n").finish(),
            "SIP/2.0 200 a  X: 1\r\nA: 1\r\nContent-Length: 0\r\n\r\n");
}

TEST(Writer, AControlCharacterIsCaughtAtEveryPlace) {
  for (std::size_t place = 0; place < 20; ++place) {
    for (const char control : {'\0', '\n', '\r', '\x1f'}) {
      std::string value(20, '\xe0');
      value[place] = control;
      const std::string written = Writer::response(200).header("A", value).finish();
      value[place] = ' ';
      EXPECT_NE(written.find("A: " + value + "\r\n"), std::string::npos) << place;
    }
  }
}

TEST(Writer, AResponseRepeatsItsRequest) {
  const Message request = parsed(invite_with("v: SIP/2.0/TCP b;branch=2, SIP/2.0/TCP c;branch=3\r\n"));
  const Path arrival = arrival_from("192.0.2.1:5070");
  const std::string response = Writer::response(request, arrival, 180, {}, "to1").finish();
  EXPECT_EQ(response,
            "SIP/2.0 180 Ringing\r\n"
            "Via: SIP/2.0/UDP 192.0.2.1:5070;branch=z9hG4bKone\r\n"
            "Via: SIP/2.0/TCP b;branch=2, SIP/2.0/TCP c;branch=3\r\n"
            "From: \"Ufficio\" <sip:+390287654321@alfa.example>;tag=from1\r\n"
            "To: <sip:+390612345678@beta.example>;tag=to1\r\n"
            "Call-ID: call1@192.0.2.1\r\n"
            "CSeq: 7 INVITE\r\n"
            "Content-Length: 0\r\n\r\n");
  EXPECT_EQ(Writer::response(180).lines(response_headers(request, arrival, "to1")).finish(), response);
}

TEST(Writer, AToThatHasATagKeepsIt) {
  const Message request = parsed(replaced(invite, "beta.example>", "beta.example>;tag=old"));
  EXPECT_EQ(parsed(Writer::response(request, {}, 200, {}, "new").finish()).to().value, request.to().value);
}

TEST(Writer, ATagMakesNoEmptyParameter) {
  const Message request = parsed(replaced(invite, "beta.example>", "beta.example>;"));
  EXPECT_TRUE(parsed(Writer::response(request, {}, 200, {}, "new").finish()).to().value.ends_with(">;tag=new"));
}

TEST(Writer, TheTopViaSaysWhereTheRequestCameFrom) {
  const struct {
    std::string_view via, answered;
    std::uint16_t port;
  } cases[] = {
      {"192.0.2.1:5070;branch=1", "192.0.2.1:5070;branch=1", 5070},
      {"a.example;", "a.example;received=192.0.2.1", 5060},
      {"a.example;branch=1", "a.example;branch=1;received=192.0.2.1", 5060},
      {"192.0.2.1;rport;branch=1, SIP/2.0/UDP b", "192.0.2.1;branch=1;received=192.0.2.1;rport=4000, SIP/2.0/UDP b",
       4000},
      {"192.0.2.1;received=192.0.2.99;maddr=192.0.2.99", "192.0.2.1;maddr=192.0.2.99;received=192.0.2.1", 5060},
  };
  const Path arrival = arrival_from("192.0.2.1:4000");
  for (const auto& row : cases) {
    const Message request = parsed(replaced(invite, "192.0.2.1:5070;branch=z9hG4bKone", row.via));
    EXPECT_EQ(parsed(Writer::response(request, arrival, 200).finish()).header("Via")->substr(12), row.answered);
    EXPECT_EQ(response_path(request, arrival).remote, (Endpoint{arrival.remote.address, row.port})) << row.via;
  }
  const Path stream = arrival_from("192.0.2.1:4000", Transport::tcp);
  EXPECT_EQ(response_path(parsed(invite), stream), stream);
}

TEST(Method, NamesAndPhrases) {
  EXPECT_EQ(method_named("REGISTER"), Method::register_);
  EXPECT_EQ(method_named("invite"), Method::unknown);
  EXPECT_EQ(to_string(Method::prack), "PRACK");
  EXPECT_EQ(reason_phrase(484), "Address Incomplete");
  EXPECT_EQ(reason_phrase(599), "Server Failure");
}

}  // namespace
}  // namespace varco::sip
