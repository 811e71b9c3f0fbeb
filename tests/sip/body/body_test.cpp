#include "sip/body/body.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

#include "sip/message/limits.hpp"
#include "tests/sip/message/samples.hpp"

namespace varco::sip {
namespace {

using namespace samples;
using namespace std::string_literals;
using Contents = std::vector<std::string>;

const std::string iam = "\x01\x00\x60\x01\x0a\x00\x02\x0a\r\n--\x00\r"s;
const std::string mixed = "multipart/mixed;boundary=b";

Writer invite_head() {
  Writer writer = Writer::request(Method::invite, "sip:a@b");
  writer.lines(response_headers(parsed(invite), {}));
  return writer;
}

Message carrying(std::string_view type, std::string_view body) { return parsed(invite_head().finish(type, body)); }

Message carrying(const std::vector<Part>& parts, Packing packing = Packing::plain_if_single) {
  Writer writer = invite_head();
  return parsed(finish_with_body(writer, parts, packing));
}

Contents contents_of(const Message& message) {
  const auto parts = parse_body(message);
  if (!parts) return {fmt::format("{} {}", parts.error().status, parts.error().reason)};
  Contents contents;
  for (const Part& part : *parts) contents.push_back(part.content);
  return contents;
}

const std::string sip_i_body =
    "--b\r\nContent-Type: application/sdp\r\nContent-Length: 5\r\n\r\nv=0\r\n\r\n"
    "--b\r\ncontent-type: application/ISUP;\r\n version=itu-t92+\r\nContent-Disposition: signal; "
    "handling=required\r\n\r\n" +
    iam + "\r\n--b--\r\n";

TEST(Body, ABinaryPartIsCountedBytes) {
  const std::vector<Part> expected = {
      make_part("application/sdp", "v=0\r\n"),
      make_part("application/ISUP; version=itu-t92+", iam, "signal; handling=required")};
  const auto parts = parse_body(carrying(mixed, sip_i_body)).value();
  EXPECT_TRUE(parts == expected);
  EXPECT_EQ(find_part(parts, "application/isup"), &parts[1]);
  EXPECT_EQ(find_part(parts, "application/is"), nullptr);
}

TEST(Body, ALongerSdpLeavesTheOtherPartsAsTheyWere) {
  auto parts = parse_body(carrying(mixed, sip_i_body)).value();
  parts[0].content += "c=IN IP4 198.51.100.200\r\n";
  const Message sent = carrying(parts);
  EXPECT_TRUE(parse_body(sent).value() == parts);
  EXPECT_TRUE(sent.body().ends_with("--\r\n"));
}

TEST(Body, OnePartIsAPlainBodyAndNoneIsNoBody) {
  const std::vector<Part> release = {make_part("application/ISUP", iam, "signal;handling=OPTIONAL")};
  const Message plain = carrying(release);
  EXPECT_EQ(plain.body(), iam);
  const Part part = parse_body(plain)->at(0);
  EXPECT_TRUE(part.is("application/isup") && part.is_optional());
  EXPECT_FALSE(make_part("application/ISUP", iam).is_optional());
  EXPECT_TRUE(carrying(release, Packing::multipart).header("Content-Type")->starts_with("multipart/mixed"));
  EXPECT_FALSE(carrying({}).header("Content-Type"));
  EXPECT_EQ(contents_of(carrying(mixed, "")), Contents{});
}

TEST(Body, APartAddsNoSipHeaderToTheMessage) {
  const auto parts =
      parse_body(carrying(mixed, "--b\r\nP-Asserted-Identity: <tel:1>\r\nContent-ID: <a>\r\n\r\nx\r\n--b--"));
  const Message sent = carrying(parts.value());
  EXPECT_FALSE(sent.header("P-Asserted-Identity"));
  EXPECT_EQ(sent.header("Content-ID"), "<a>");
}

TEST(Body, AControlCharacterHidesNoMediaType) {
  const auto parts = parse_body(carrying(mixed, "--b\r\nContent-Type:\0application/ISUP\x1f;a\r\n\r\nx\r\n--b--"s));
  EXPECT_TRUE(parts.value().at(0).is("application/isup"));
}

std::string nested(std::size_t depth) {
  std::string body = "\r\nx";
  for (; depth > 1; --depth) {
    body = fmt::format("Content-Type: multipart/related;boundary={0}\r\n\r\n--{0}\r\n{1}\r\n--{0}--", depth, body);
  }
  return "--b\r\n" + body + "\r\n--b--";
}

TEST(Body, ShapesAndLimits) {
  const auto with_headers = [](std::size_t count) {
    return "--b\r\n" + repeated("A: 1\r\n", count) + "\r\nx\r\n--b--";
  };
  const auto with_parts = [](std::size_t count) { return repeated("--b\r\n\r\nx\r\n", count) + "--b--"; };
  const struct {
    std::string type, body;
    Contents contents;
  } cases[] = {
      {"Multipart/Mixed; Boundary=\"a b;c\"", "preamble\r\n--a b;c \r\n\r\nx\r\n--a b;c--\r\nepilogue", {"x"}},
      {mixed, "--b\n\nx\r\n--b--\n", {"x\r"}},
      {mixed, "--b\r\n\r\nx--b\r\n--bb\r\n--b--x\r\n--b--", {"x--b\r\n--bb\r\n--b--x"}},
      {mixed, "--b\r\n--b\r\nA: 1\r\n--b--", {"", ""}},
      {mixed, "--b\r\n\r\nx\r\n--b\r\n", {"x"}},
      {mixed, "--b\r\n\r\nx", {"400 Multipart Body Not Closed"}},
      {mixed, "x", {"400 Multipart Boundary Not In Body"}},
      {mixed, "--b\r\nv=0\r\n--b--", {"400 Malformed Header In Body Part"}},
      {"multipart/mixed", "x", {"400 Bad Multipart Boundary"}},
      {mixed + std::string(70, 'b'), "x", {"400 Bad Multipart Boundary"}},
      {mixed, with_parts(limits::body_parts), Contents(limits::body_parts, "x")},
      {mixed, with_parts(limits::body_parts + 1), {"400 Too Many Body Parts"}},
      {mixed, with_headers(limits::part_headers), {"x"}},
      {mixed, with_headers(limits::part_headers + 1), {"400 Too Many Headers In Body Part"}},
      {mixed, "--b\r\nA:" + std::string(limits::line_bytes, 'x') + "\r\n--b--", {"400 Header Too Long In Body Part"}},
      {mixed, nested(limits::body_nesting), {"x"}},
      {mixed, nested(limits::body_nesting + 1), {"400 Multipart Nested Too Deeply"}},
  };
  for (const auto& row : cases) EXPECT_EQ(contents_of(carrying(row.type, row.body)), row.contents) << row.body;
  EXPECT_EQ(contents_of(parsed(invite_with("e: gzip\r\n"))), Contents{"415 Unsupported Content-Encoding"});
}

TEST(Body, AnyPartsComeBackAsTheyWereWritten) {
  std::mt19937 random(769);
  // The last body is one of the pieces, so that parts hold the delimiters of earlier rounds.
  Contents pieces = {"\r", "\n", "\r\n", "--", "\0"s, " ", "b", ""};
  for (int round = 0; round < 300; ++round) {
    std::vector<Part> parts(1 + random() % 4, make_part("application/octet-stream", ""));
    for (Part& part : parts) {
      for (auto count = random() % 6; count > 0; --count) part.content += pieces[random() % pieces.size()];
    }
    const Message sent = carrying(parts, Packing::multipart);
    ASSERT_TRUE(parse_body(sent).value() == parts) << sent.body();
    pieces.back() = sent.body().substr(0, 200);
  }
}

}  // namespace
}  // namespace varco::sip
