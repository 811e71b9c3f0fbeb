#pragma once

#include <string_view>

#include "policies/crossing/crossing_settings.hpp"
#include "policies/decision.hpp"
#include "policies/headers/signals.hpp"
#include "policies/interworking/isup_body.hpp"

// 18x and 200 against ACM, CPG, ANM and CON (Q.1912.5 §6.5 to §6.7, §7.3 and §7.5).
namespace varco::policies {

// One response to the first INVITE, and where the caller's side stands.
struct Progress {
  int status = 0;
  bool has_sdp = false;
  bool clearmode = false;
  bool address_complete = false;  // the caller has had an ACM
};

// Whether the message is one of the two that can ride in a response with this status.
bool reports_progress(const isup::Message& message, int status);

// Adds to `signals` what only the ISUP says, and notes where it contradicts them.
void read_progress(const isup::Message& message, std::string_view called, Signals& signals, Findings& findings);

// Makes a received message agree with the response that goes out. After a fork or a failover the caller may have had
// its one ACM already: a second becomes a CPG, and a CON an ANM.
isup::Message adapt_progress(isup::Message message, const Progress& progress, const Signals& signals, IsupNumbers form);

isup::Message build_progress(const Progress& progress, const Signals& signals, IsupNumbers form);

}  // namespace varco::policies
