#include "sip/message/framer.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "sip/message/limits.hpp"
#include "tests/sip/message/samples.hpp"

namespace varco::sip {
namespace {

using namespace samples;
using Frames = std::vector<std::string>;

const std::string binary_body("\x01\x00\r\n\r\nl: 9\r\n\x0a\x00", 14);
const std::string binary_invite = replaced(invite, "5\r\n\r\nv=0\r\n", "14\r\n\r\n" + binary_body);
const std::string options = "OPTIONS sip:a SIP/2.0\r\nl: 0\r\n\r\n";

Frames frames_of(std::string_view stream, std::size_t piece) {
  Framer framer;
  Frames frames;
  for (std::size_t at = 0; at < stream.size(); at += piece) {
    framer.append(stream.substr(at, piece));
    for (Frame frame = framer.next(); frame.kind != Frame::Kind::incomplete; frame = framer.next()) {
      if (frame.kind == Frame::Kind::message) frames.emplace_back(frame.bytes);
      if (frame.kind == Frame::Kind::ping) frames.emplace_back("ping");
      if (frame.status != 0) frames.push_back(fmt::format("{} {}", frame.status, frame.reason));
    }
  }
  if (framer.inside_message()) frames.emplace_back("waiting");
  return frames;
}

TEST(Framer, ABinaryBodySurvivesEverySplit) {
  const std::string stream = "\r\n\r\n" + binary_invite + options + "\r\n" + binary_invite + "\r\n";
  for (std::size_t piece = 1; piece <= stream.size(); ++piece) {
    ASSERT_EQ(frames_of(stream, piece), (Frames{"ping", binary_invite, options, binary_invite})) << piece;
  }
}

TEST(Framer, SaysWhatItCannotFrame) {
  const auto announcing = [](std::size_t size) { return fmt::format("INFO sip:a SIP/2.0\r\nl: {}\r\n\r\n", size); };
  const std::size_t room = limits::message_bytes - announcing(10'000).size();
  const std::string largest = announcing(room) + std::string(room, 'x');
  const std::string bodiless = "OPTIONS sip:a SIP/2.0\nTo: b\n\n";
  const std::pair<std::string, Frames> cases[] = {
      {bodiless + options, {bodiless, options}},
      {invite.substr(0, invite.size() - 1), {"waiting"}},
      {largest + options, {largest, options}},
      {announcing(room + 1) + std::string(room + 1, 'x') + options, {"513 Message Too Large", options}},
      {announcing(4'000'000'000) + options, {"513 Message Too Large", "waiting"}},
      {std::string(limits::message_bytes, 'x') + options, {"513 Message Too Large"}},
      {replaced(invite, "Length: 5", "Length: -5") + options, {"400 Malformed Content-Length"}},
      {invite_with("l: 4\r\n") + options, {"400 Repeated Content-Length"}},
      {replaced(invite, "Content-Length: 5\r\n", "") + options, {"400 Missing Content-Length"}},
  };
  for (const auto& [stream, frames] : cases) {
    for (const std::size_t piece : {7U, 1'000'000U})
      EXPECT_EQ(frames_of(stream, piece), frames) << stream.substr(0, 400);
  }
}

}  // namespace
}  // namespace varco::sip
