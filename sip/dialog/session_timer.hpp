#pragma once

#include <chrono>
#include <optional>

#include "sip/message/message.hpp"
#include "sip/message/writer.hpp"

// The negotiation of RFC 4028. Running the timers is left to the dialog's owner.
namespace varco::sip {

// Plain data.
struct SessionTimer {
  std::chrono::seconds interval{0};  // zero if the session does not expire
  std::chrono::seconds minimum{0};   // the greatest Min-SE seen in the dialog
  bool we_refresh = false;
};

struct SessionTimerLimits {
  std::chrono::seconds preferred;  // zero: never ask for a timer
  std::chrono::seconds minimum;
};

// §9: whether an INVITE or UPDATE is to get 422.
bool interval_too_small(const Message& request, const SessionTimerLimits& limits);

// §9: writes the headers of a 2xx to INVITE or UPDATE, and takes on what they say.
void answer_session_timer(SessionTimer& timer, const Message& request, const SessionTimerLimits& limits,
                          Writer& response);

// §7.1 and §7.4: the headers of our INVITE or UPDATE, but for Supported.
void ask_session_timer(const SessionTimer& timer, const SessionTimerLimits& limits, Writer& request);

// §7.2: takes on what the 2xx to it says.
void accept_session_timer(SessionTimer& timer, const Message& response);

// §7.3: takes the Min-SE of a 422. False if that is no reason to try again.
bool raise_session_timer(SessionTimer& timer, const SessionTimerLimits& limits, const Message& response);

// §10: how long after a refresh we send the next, or else give up on the other side's.
std::chrono::milliseconds session_timer_delay(const SessionTimer& timer);

}  // namespace varco::sip
