#pragma once

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <stdexcept>
#include <string>

#include "sbc/media/media_session.hpp"
#include "sdp/fields.hpp"
#include "tests/sbc/support/fake_relay.hpp"

namespace varco::sbc::negotiation {

using namespace std::chrono_literals;
using policies::Codec;
using policies::Side;
using enum policies::Side;

inline MediaSide core(MediaSettings settings = {}) {
  return {.settings = std::move(settings), .is_core = true, .address = {0x0a000001}, .peer_address = {0x0a000002}};
}
inline MediaSide beta(MediaSettings settings = {}) {
  return {.settings = std::move(settings), .address = {0x0a000101}, .peer_address = {0x0a000102}};
}
inline MediaSide delta() { return {.address = {0x0a000101}, .peer_address = {0x0a000103}}; }

// 96 and 101 are telephone-event, 97 is CLEARMODE.
inline std::string audio(std::string_view formats, std::string_view more = "", int port = 4000) {
  return fmt::format(
      "m=audio {} RTP/AVP {}\r\na=rtpmap:96 telephone-event/8000\r\na=rtpmap:101 telephone-event/8000\r\n"
      "a=rtpmap:97 CLEARMODE/8000\r\na=fmtp:18 annexb=no\r\n{}",
      port, formats, more);
}
inline const std::string t38 = "m=image 6000 udptl t38\r\na=T38MaxBitRate:9600\r\na=T38FaxMaxDatagram:200\r\n";

// The m-lines, with P for a port that is not zero.
inline std::string m_lines(std::string_view text) {
  std::string all;
  const auto description = sdp::parse(text).value();
  for (const sdp::Media& media : description.media) {
    all += fmt::format("{}{} {}", all.empty() ? "" : ", ", media.kind, media.port == 0 ? "0" : "P");
    for (const auto format : media.formats) all.append(" ").append(format);
  }
  return all;
}
inline std::uint64_t version_of(std::string_view text) { return fingerprint(sdp::parse(text).value()).version; }
inline std::uint16_t port_of(std::string_view text) { return sdp::parse(text).value().media.at(0).port; }
inline bool has(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

class Negotiation : public ::testing::Test {
 protected:
  struct Sent {
    std::string offer;
    std::string answer;
  };

  void TearDown() override {
    session.release();
    EXPECT_EQ(relay.pairs_in_use() + relay.stray_releases, 0U);
  }

  void open(MediaSide from, MediaSide to, bool emergency = false) {
    session.open(std::move(from), std::move(to), emergency, 1);
    findings.clear();
  }

  // Each is a later version than the last.
  std::string sdp_of(Side from, std::string_view media, std::string_view address = "") {
    const std::string_view own = from == caller ? "192.0.2.10" : "192.0.2.20";
    return fmt::format("v=0\r\no=- 7 {} IN IP4 {}\r\ns=-\r\nc=IN IP4 {}\r\nt=0 0\r\n{}", ++version_, own,
                       address.empty() ? own : address, media);
  }

  auto try_offer(Side from, std::string_view media) { return session.offer(from, sdp_of(from, media), now, findings); }
  auto try_answer(Side from, std::string_view media) {
    return session.answer(from, sdp_of(from, media), now, findings);
  }
  std::string offer(Side from, std::string_view media) { return granted(try_offer(from, media)).sdp; }
  std::string answer(Side from, std::string_view media) { return granted(try_answer(from, media)); }

  // What the other side is offered, and what the offerer is answered.
  Sent exchange(Side from, std::string_view offered, std::string_view answered) {
    return {offer(from, offered), answer(other(from), answered)};
  }

  Sent connect(MediaSide from, MediaSide to, std::string_view offered = "8 18 101",
               std::string_view answered = "8 101") {
    open(std::move(from), std::move(to));
    auto sent = exchange(caller, audio(offered), audio(answered));
    session.answered(now);
    return sent;
  }

  [[nodiscard]] media::Bridge bridge() const { return relay.bridges().at(0); }

  [[nodiscard]] std::string found() const {
    std::string all;
    for (const auto& finding : findings) all += finding.detail + "; ";
    return all;
  }

  template <typename T>
  static T granted(policies::Decision<T> decision) {
    if (!decision) throw std::runtime_error("refused: " + decision.error().reason);
    return std::move(*decision);
  }

  template <typename T>
  static std::string refusal(const policies::Decision<T>& decision) {
    return decision ? "granted" : fmt::format("{} {}", decision.error().status, decision.error().reason);
  }

  media::FakeRelay relay;
  MediaState state;
  MediaSession session{state, relay};
  MediaSession::Time now{1h};
  policies::Findings findings;

 private:
  int version_ = 0;
};

}  // namespace varco::sbc::negotiation
