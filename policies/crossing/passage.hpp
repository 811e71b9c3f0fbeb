#pragma once

#include <string_view>

#include "policies/crossing/crossing.hpp"
#include "policies/headers/header_rules.hpp"
#include "policies/headers/host_hiding.hpp"
#include "policies/headers/signals.hpp"
#include "policies/interworking/isup_body.hpp"

namespace varco::policies {

// One message on its way from one leg to the other: the steps that every kind of message shares.
class Passage {
 public:
  Passage(CrossingState& state, const Parties& parties, Side from, const Received& received, Findings& findings);

  // Sets aside ISUP that is malformed, or is not `fitting`, and counts it. An unknown message is not counted.
  void drop_isup_unless(bool fitting);
  // Passes the ISUP message on as it is, but for the form of its numbers. False if it does not cross.
  bool pass_isup();
  // `passed`: it is the received message, changed or not, and so keeps the headers of its part.
  void add_isup(isup::Message message, bool passed);
  // SUS, RES and IDR mean something here too: they fill in `suspended` and `info_back`.
  void act_on_isup(Crossed& crossed) const;

  // Reason, and a REL if `with_release` and the other side is SIP-I.
  Cause add_cause(bool with_release);

  // Passes the parts that are neither SDP nor ISUP. Gives the first that does not cross, or null.
  const sip::Part* pass_other_parts();

  // Writes the signals, the allow-listed headers and the peer's rules. The passage is spent.
  Content finish();
  // The same for parts that go on in an INFO of our own, without the headers that they came with.
  Content finish_as_info();

  const sip::Part* sdp() const { return sip::find_part(received.parts, "application/sdp"); }
  bool trusted() const { return (state.emergency && side == Side::caller) || to.is_trusted(); }
  IsupNumbers form() const { return to.settings->isup_numbers; }

  CrossingState& state;
  const Side side;
  const Party& from;
  const Party& to;
  const std::string_view own_domain;
  const Received& received;
  Findings& findings;
  HostHider hider;
  IsupBody body;
  Signals signals;
  Content content;

 private:
  Content finish_as(MessageKind kind);
  void pass_headers();
  void pass_references(std::string_view name, std::string_view list);
  void pass_alert_info(std::string_view list);
};

inline bool is_other_part(const sip::Part& part) { return !part.is("application/sdp") && !part.is(isup_media_type); }

// The answer to a request that stops here.
Content own_answer(const Party& to, int status, std::string_view method);

}  // namespace varco::policies
