#include <utility>

#include "policies/causes/causes.hpp"
#include "policies/crossing/crossing.hpp"
#include "policies/crossing/passage.hpp"
#include "policies/interworking/mid_call.hpp"
#include "policies/interworking/progress.hpp"

namespace varco::policies {
namespace {

constexpr int request_terminated = 487;

void cross_failure(Crossed& crossed, Passage& passage, bool first_invite) {
  const int received = passage.received.message.status();
  passage.drop_isup_unless(passage.body.is(isup::Type::rel));
  const bool has_release = released_with(passage.body).has_value();
  crossed.cause = passage.add_cause(first_invite && (has_release || received != request_terminated));
  int& status = passage.content.status = status_across_legs(received);
  if (!first_invite) return;
  // A plain SIP caller learns the REL's cause from the status, unless that says the same already.
  const bool says_otherwise =
      has_release && received != request_terminated && cause_of_status(received) != crossed.cause;
  if (says_otherwise && !passage.to.speaks_isup()) status = status_of_cause(crossed.cause);
  status = status_for_peer(*passage.to.settings, status, crossed.cause);
}

// A backward IDR, SUS or unknown message before answer rides in a 183.
void cross_carried_message(Crossed& crossed, Passage& passage) {
  passage.act_on_isup(crossed);
  crossed.forward = passage.pass_isup() || passage.sdp() != nullptr || passage.content.status != 183;
}

void cross_progress(Crossed& crossed, Passage& passage) {
  CrossingState& state = passage.state;
  const Progress progress{passage.content.status, passage.sdp() != nullptr, state.clearmode, state.address_complete};
  std::optional<isup::Message>& message = passage.body.message;
  const bool fits = message && reports_progress(*message, progress.status);
  if (message && !fits && progress.status < 200) return cross_carried_message(crossed, passage);
  // A SIP-I callee's bare 183 is about the SDP alone, and says nothing of the call.
  const bool is_silent = progress.status == 183 && passage.from.speaks_isup() && passage.body.part == nullptr;
  passage.drop_isup_unless(fits);
  state.answered = progress.status >= 200;
  if (fits) read_progress(*message, state.called, passage.signals, passage.findings);
  if (!passage.to.speaks_isup() || is_silent) return;
  isup::Message out = fits ? adapt_progress(std::move(*message), progress, passage.signals, passage.form())
                           : build_progress(progress, passage.signals, passage.form());
  state.address_complete |= out.type() == isup::Type::acm;
  passage.add_isup(std::move(out), fits);
}

// A refused offer changes nothing, so that its second try, after glare, is notified like the first.
void accept_hold(Passage& passage) {
  const sip::Method method = passage.received.message.method();
  if (passage.content.status < 200 || (method != sip::Method::invite && method != sip::Method::update)) return;
  CrossingState& state = passage.state;
  bool& holding = passage.side == Side::callee ? state.caller_holds : state.callee_holds;
  holding = std::exchange(state.offered_hold, std::nullopt).value_or(holding);
}

void cross_success(Passage& passage) {
  accept_hold(passage);
  const bool ends_call = passage.received.message.method() == sip::Method::bye && passage.content.status >= 200;
  passage.drop_isup_unless(!ends_call || passage.body.is(isup::Type::rlc));
  if (!passage.pass_isup() && ends_call && passage.to.speaks_isup())
    passage.add_isup(isup::Message(isup::Type::rlc), false);
}

}  // namespace

Crossed cross_response(CrossingState& state, const Parties& parties, Side from, const Received& response,
                       bool first_invite, Findings& findings) {
  Crossed crossed;
  Passage passage(state, parties, from, response, findings);
  passage.signals = read_signals(response.message, read_identity(response.message));
  if (from == Side::caller)
    passage.signals.identity.privacy.id |= state.calling_restricted && !passage.signals.identity.number.empty();
  if (response.message.status() >= 300) {
    cross_failure(crossed, passage, first_invite);
  } else if (first_invite) {
    // RFC 6432: an announcement may come with the cause that the call will fail with.
    const auto cause = response.message.status() < 200 ? stated_cause(response.message) : std::nullopt;
    if (cause) passage.content.headers.push_back(reason_header(*cause));
    cross_progress(crossed, passage);
  } else {
    cross_success(passage);
  }
  passage.pass_other_parts();
  if (crossed.forward) crossed.content = passage.finish();
  return crossed;
}

}  // namespace varco::policies
