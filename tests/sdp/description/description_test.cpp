#include "sdp/description.hpp"

#include <gtest/gtest.h>

#include <string>

#include "sdp/fields.hpp"

namespace varco::sdp {
namespace {

constexpr std::string_view two_lines =
    "v=0\r\no=gw 12 34 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\na=sendonly\r\n"
    "m=audio 4000/2 RTP/AVP 18 101 10\r\na=rtpmap:101 telephone-event/8000\r\na=fmtp:18 x=1; AnnexB = "
    "no\r\na=PTime:30\r\n"
    "m=image 6000 udptl t38\r\nc=IN IP4 192.0.2.9/127\r\na=inactive\r\n";

std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

std::string error_of(const std::string& text) {
  const auto description = parse(text);
  return description ? "" : description.error();
}

Fingerprint print_of(const std::string& origin, const std::string& port) {
  const std::string text = "v=0\no=" + origin + " IN IP4 192.0.2.1\nm=audio " + port + " RTP/AVP 8\n";
  return fingerprint(parse(text).value());
}

TEST(Description, KeepsEveryLineInItsSection) {
  const auto description = parse(two_lines).value();
  EXPECT_EQ(description.lines.size(), 6U);
  ASSERT_EQ(description.media.size(), 2U);
  const Media& audio = description.media[0];
  EXPECT_EQ(audio.kind, "audio");
  EXPECT_EQ(audio.port, 4000);
  EXPECT_EQ(audio.protocol, "RTP/AVP");
  EXPECT_EQ(audio.formats, (std::vector<std::string_view>{"18", "101", "10"}));
  EXPECT_EQ(audio.lines.back(), (Line{'a', "PTime:30"}));
}

TEST(Description, FindsAttributesWhateverTheirCase) {
  const auto description = parse(two_lines).value();
  const Media& audio = description.media[0];
  EXPECT_EQ(attribute(audio.lines, "ptime"), "30");
  EXPECT_EQ(attribute(audio.lines, "maxptime"), std::nullopt);
  EXPECT_EQ(format_attribute(audio, "rtpmap", "101"), "telephone-event/8000");
  EXPECT_EQ(format_attribute(audio, "rtpmap", "10"), std::nullopt);
  EXPECT_EQ(format_parameter(format_attribute(audio, "fmtp", "18").value(), "annexb"), "no");
}

TEST(Description, TheMediaLevelOverridesTheSession) {
  const auto description = parse(two_lines).value();
  EXPECT_EQ(direction(description, description.media[0]), Direction::sendonly);
  EXPECT_EQ(direction(description, description.media[1]), Direction::inactive);
  EXPECT_EQ(ipv4_connection(description, description.media[0]), "192.0.2.1");
  EXPECT_EQ(ipv4_connection(description, description.media[1]), "192.0.2.9");
}

TEST(Description, ToleratesWhatGatewaysSend) {
  using namespace std::string_view_literals;
  const auto description =
      parse("\r\nv=0 \n\nnonsense\na=x\1y\nm=audio  4000  RTP/AVP  8  0 \nm=video 0 RTP/AVP\0"sv).value();
  EXPECT_EQ(description.unreadable_lines, 2U);
  EXPECT_EQ(description.media.at(0).formats, (std::vector<std::string_view>{"8", "0"}));
  EXPECT_TRUE(description.media.at(1).formats.empty());
}

TEST(Description, NamesWhatIsWrong) {
  EXPECT_EQ(error_of(""), "it does not start with v=0");
  EXPECT_EQ(error_of("v=1\n"), "it does not start with v=0");
  for (const std::string line : {"audio", "audio 65536 RTP/AVP 8", "audio -1 RTP/AVP 8", "audio 4000"}) {
    EXPECT_EQ(error_of("v=0\nm=" + line), "an m-line is not `media port protocol formats`") << line;
  }
  EXPECT_EQ(error_of("v=0\nm=audio 1 RTP/AVP 8\r0"), "an m-line has an unreadable format");
}

TEST(Description, TakesEachLimitAndNoMore) {
  EXPECT_EQ(error_of("v=0\ns=" + repeated("x", max_bytes - 6)), "");
  EXPECT_EQ(error_of("v=0\ns=" + repeated("x", max_bytes - 5)), "it is over 16384 bytes long");
  EXPECT_EQ(error_of("v=0\n" + repeated("a=x\n", max_lines - 1)), "");
  EXPECT_EQ(error_of("v=0\n" + repeated("a=x\n", max_lines)), "there are over 400 lines");
  EXPECT_EQ(error_of("v=0\n" + repeated("m=a 0 b c\n", max_media)), "");
  EXPECT_EQ(error_of("v=0\n" + repeated("m=a 0 b c\n", max_media + 1)), "there are over 16 m-lines");
  EXPECT_EQ(error_of("v=0\nm=a 0 b" + repeated(" 8", max_formats)), "");
  EXPECT_EQ(error_of("v=0\nm=a 0 b" + repeated(" 8", max_formats + 1)), "an m-line has over 64 formats");
}

TEST(Fingerprint, TellsContentFromVersionAndSession) {
  const auto first = print_of("- 7 1", "4000");
  EXPECT_EQ(print_of("- 7 2", "4000").content, first.content);
  EXPECT_NE(print_of("- 7 1", "4002").content, first.content);
  EXPECT_TRUE(is_older(first, print_of("- 7 2", "4002")));
  EXPECT_FALSE(is_older(first, print_of("- 8 2", "4002")));
  EXPECT_FALSE(is_older(first, first));
}

TEST(Direction, AnAnswerMirrorsTheOffer) {
  using enum Direction;
  EXPECT_EQ(answering(sendrecv), sendrecv);
  EXPECT_EQ(answering(sendonly), recvonly);
  EXPECT_EQ(answering(recvonly), sendonly);
  EXPECT_EQ(answering(inactive), inactive);
  EXPECT_EQ(answering(sendonly, sendonly), inactive);
  EXPECT_EQ(answering(sendrecv, sendonly), sendonly);
}

}  // namespace
}  // namespace varco::sdp
