#pragma once

#include <gmock/gmock.h>

#include <chrono>
#include <string>

#include "tests/sbc/support/scripted_peer.hpp"

namespace varco::sbc::test {

using namespace std::chrono_literals;
using sip::Method;
using testing::HasSubstr;
using testing::Not;

struct Ends {
  End a;  // the caller
  End b;
};

inline std::string text(const sip::Message& message, std::string_view header) {
  return std::string(message.header(header).value_or(""));
}
inline std::string body(const sip::Message& message) { return std::string(message.body()); }

// A border between scripted peers. After each test, whatever calls are left must end by themselves and leave nothing.
class CallFlow : public testing::Test {
 protected:
  static constexpr std::string_view rome = "0612345678";
  static constexpr std::string_view t38 = "m=image 6000 udptl t38\r\na=T38FaxVersion:0\r\n";

  CallFlow() { configure({}); }
  void TearDown() override;

  void configure(const Settings& settings) { world.start(make_config(settings)); }
  void wait(sip::Duration duration) { world.wait(duration); }

  // From the core to beta.
  Ends offered_call(const Headers& headers = {});
  Ends ringing_call(const Headers& headers = {});
  Ends answered_call(const Headers& invite_headers = {}, const Headers& answer_headers = {});
  // The core has had our offer in the 200, and has not answered it yet.
  Ends offerless_call();
  // With a reliable 183 and its PRACK on both legs.
  Ends early_media_call();
  static void answer(Ends& call, const Headers& headers = {});
  static void hang_up(End& from, End& to);
  // Gives the answer that `from` gets.
  static sip::Message reinvite(End& from, End& to, const std::string& offer, const std::string& answer);

  media::Bridge bridge() const;
  const CallSummary& record() const;

  World world;
  ScriptedPeer core{world, "192.0.2.2:5060", "alfa.it"};
  ScriptedPeer beta{world, "198.51.100.2:5060", "beta.it"};
  ScriptedPeer beta2{world, "198.51.100.12:5060", "beta.it"};
  ScriptedPeer gamma{world, "198.51.100.3:5060", "gamma.it"};
};

inline const Headers with_100rel{{"Supported", "100rel"}};
inline Headers reliably(unsigned rseq) { return {{"Require", "100rel"}, {"RSeq", std::to_string(rseq)}}; }

}  // namespace varco::sbc::test
