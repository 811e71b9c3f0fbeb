#pragma once

// Everything end to end in a message that goes from one leg of a call to the other. The call core adds the hop
// headers (Via, Call-ID, tags, CSeq, Contact, Content-*, ...), the reason phrase and the SDP part.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "policies/crossing/crossing_settings.hpp"
#include "policies/crossing/crossing_state.hpp"
#include "policies/crossing/party.hpp"
#include "policies/decision.hpp"
#include "sip/body/body.hpp"
#include "sip/message/message.hpp"

namespace varco::policies {

// What to write into one message.
struct Content {
  int status = 0;  // of a response
  std::vector<sip::Header> headers;
  std::vector<sip::Part> parts;  // never SDP, which goes before these
};

// What routing and the offer decided about a first INVITE.
struct Routed {
  std::string_view called;   // the user part of the outgoing Request-URI: "+39C60..."
  std::string_view calling;  // global form; empty if there is none
  bool emergency = false;
  bool clearmode = false;
  std::string_view number;  // the called number without routing fields, for History-Info; empty if it is not known
};

struct CrossedInvite {
  std::string from;  // header values, without tags
  std::string to;
  Content content;
};

struct Crossed {
  // False: the message means nothing to the other side. Answer a request here with `answer`; drop a response.
  bool forward = true;
  Content content;  // for the other side
  // Of a request, for whenever it is answered here and not by the other side: the 200 to a BYE, a 405, a 415.
  Content answer;
  // An INFO to send back to the sender, in its dialog, early or not. Its response is of no interest.
  std::optional<Content> info_back;
  // Of a BYE, a CANCEL or a failure.
  Cause cause;
  // An ISUP side suspended (true) or resumed (false) the call. While it is suspended, no RTP is due.
  std::optional<bool> suspended;
};

// The calling number that a SIP-I peer's INVITE gives in its IAM alone, in global form; else empty. Routing needs it
// before the INVITE can cross: the caller's district chooses the emergency centre.
std::string caller_in_isup_alone(const Party& from, const sip::Message& invite);

// In the next four, `findings` gains the rules that the sender broke.

// The first INVITE. Call it again, with the same state, for each further target.
Decision<CrossedInvite> cross_invite(CrossingState& state, const Parties& parties, const Received& invite,
                                     const Routed& routed, Findings& findings);

// Any later request: re-INVITE, UPDATE, INFO, BYE, CANCEL, ACK and whatever a peer's `methods` add.
Crossed cross_request(CrossingState& state, const Parties& parties, Side from, const Received& request,
                      Findings& findings);

// Whether a re-INVITE or an UPDATE has more to pass on than SDP and ISUP, such as an emergency caller's new location.
bool brings_news(const CrossingState& state, const Parties& parties, const Received& request);

// A re-INVITE or an UPDATE that is answered here. If its ISUP crosses, `content` is that of an INFO.
Crossed cross_isup_alone(CrossingState& state, const Parties& parties, Side from, const Received& request,
                         Findings& findings);

// A response above 100 that is to be passed on. Call it once for each, in the order of sending. `first_invite` tells
// the responses that set the call up from those to a later request.
Crossed cross_response(CrossingState& state, const Parties& parties, Side from, const Received& response,
                       bool first_invite, Findings& findings);

// Our own failure response. If it ends a call attempt (`first_invite`), a SIP-I peer gets a REL too.
Content own_failure(const Party& to, int status, Cause cause, bool first_invite = true);
// The same, and Reason's text names the fault of a malformed ISUP body.
Content own_failure(const Party& to, const Refusal& why, bool first_invite);
Content own_bye(const Party& to, Cause cause);
Content own_cancel(const Party& to, Cause cause);
// Our own 200 to a BYE, where there is no call left to give to `cross_request`.
Content own_bye_answer(const Party& to);

// The cause of a BYE, a CANCEL or a failure that is not passed on.
Cause release_cause(const Party& from, const Received& message);

bool allows_method(const CrossingSettings& settings, std::string_view method);
// The values of Allow and Accept towards this peer.
std::string allowed_methods(const CrossingSettings& settings);
std::string accepted_bodies(const CrossingSettings& settings);

}  // namespace varco::policies
