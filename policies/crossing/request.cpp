#include <algorithm>
#include <utility>

#include "policies/crossing/crossing.hpp"
#include "policies/crossing/passage.hpp"
#include "policies/headers/allow_lists.hpp"
#include "policies/interworking/mid_call.hpp"

namespace varco::policies {
namespace {

void stop_here(Crossed& crossed, const Passage& passage, int status) {
  crossed.forward = false;
  crossed.answer = own_answer(passage.from, status, passage.received.message.method_name());
}

void cross_release(Crossed& crossed, Passage& passage) {
  const bool is_bye = passage.received.message.method() == sip::Method::bye;
  const bool answer_with_isup = is_bye && passage.body.part != nullptr;
  crossed.answer = answer_with_isup ? own_bye_answer(passage.from)
                                    : own_answer(passage.from, 200, passage.received.message.method_name());
  passage.drop_isup_unless(passage.body.is(isup::Type::rel));
  crossed.cause = passage.add_cause(is_bye);
  if (is_bye) passage.pass_other_parts();
}

// Hold is in the SDP. A SIP-I peer is told in a CPG as well, by us if the other side could not.
void cross_renegotiation(Passage& passage) {
  passage.drop_isup_unless(true);
  passage.pass_isup();
  passage.pass_other_parts();
  const sip::Part* offer = passage.sdp();
  CrossingState& state = passage.state;
  state.offered_hold.reset();
  if (offer == nullptr || passage.from.speaks_isup() == passage.to.speaks_isup()) return;
  const bool by_caller = passage.side == Side::caller;
  const bool holding = by_caller ? state.caller_holds : state.callee_holds;
  const bool holds = offer_holds(offer->content, by_caller ? state.callee_holds : state.caller_holds).value_or(holding);
  if (holds == holding || !state.answered) return;
  state.offered_hold = holds;
  if (passage.to.speaks_isup()) passage.add_isup(build_hold_notice(holds), false);
}

// INFO and the methods that peers add: such a request is its body, so it stops here when nothing of that crosses.
void cross_information(Crossed& crossed, Passage& passage) {
  const bool had_isup = sip::find_part(passage.received.parts, isup_media_type) != nullptr;
  passage.drop_isup_unless(true);
  passage.act_on_isup(crossed);
  passage.pass_isup();
  if (const sip::Part* refused = passage.pass_other_parts(); refused != nullptr && !had_isup) {
    passage.findings.push_back({Rule{"RFC 5621 8"}, "a body of type " + std::string(refused->media_type()) +
                                                        " is not among this peer's body_types"});
    stop_here(crossed, passage, 415);
  } else if (passage.content.parts.empty() && !passage.received.parts.empty()) {
    stop_here(crossed, passage, 200);
  }
}

}  // namespace

bool brings_news(const CrossingState& state, const Parties& parties, const Received& request) {
  const auto crosses = [&](const sip::Part& part) {
    return is_other_part(part) &&
           body_crosses(part.media_type(), *parties.caller.settings, *parties.callee.settings, state.emergency);
  };
  return (state.emergency && request.message.header("Geolocation")) || std::ranges::any_of(request.parts, crosses);
}

Crossed cross_isup_alone(CrossingState& state, const Parties& parties, Side from, const Received& request,
                         Findings& findings) {
  Crossed crossed;
  Passage passage(state, parties, from, request, findings);
  passage.drop_isup_unless(true);
  passage.act_on_isup(crossed);
  crossed.forward = passage.pass_isup();
  if (crossed.forward) crossed.content = passage.finish_as_info();
  return crossed;
}

Crossed cross_request(CrossingState& state, const Parties& parties, Side from, const Received& request,
                      Findings& findings) {
  Crossed crossed;
  Passage passage(state, parties, from, request, findings);
  const std::string_view method = request.message.method_name();
  if (!allows_method(*passage.from.settings, method) || !allows_method(*passage.to.settings, method)) {
    stop_here(crossed, passage, 405);
    return crossed;
  }
  crossed.answer = own_answer(passage.from, 200, method);
  passage.signals = read_signals(request.message, read_identity(request.message));
  if (from == Side::caller) {
    // What was restricted or screened at set-up stays so.
    passage.signals.identity.privacy.id |= state.calling_restricted && !passage.signals.identity.number.empty();
    if (passage.from.international && passage.signals.identity.number != state.calling)
      passage.signals.identity.number.clear();
  }
  switch (request.message.method()) {
    case sip::Method::bye:
    case sip::Method::cancel:
      cross_release(crossed, passage);
      break;
    case sip::Method::invite:
    case sip::Method::update:
      cross_renegotiation(passage);
      break;
    case sip::Method::ack:
    case sip::Method::prack:
      break;
    default:
      cross_information(crossed, passage);
  }
  if (crossed.forward) crossed.content = passage.finish();
  return crossed;
}

}  // namespace varco::policies
