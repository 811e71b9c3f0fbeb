#pragma once

#include <string_view>

#include "policies/crossing/crossing_settings.hpp"
#include "policies/decision.hpp"
#include "policies/identity/history.hpp"
#include "policies/interworking/isup_body.hpp"

// Call forwarding: History-Info against the redirection parameters (3GPP TS 29.163 §7.4.6, ST 763 §3.1.4.1).
namespace varco::policies {

// Forwards, in an IAM. `target` is the number that the call is for now.
void read_redirection(const isup::Message& iam, std::string_view target, History& history, Findings& findings);
void write_redirection(isup::Message& iam, const History& history, IsupNumbers form);

// Backwards, in an ACM, CPG, ANM or CON. `called` is the number that was called.
void read_diverted_to(const isup::Message& message, std::string_view called, History& history, Findings& findings);
void write_diverted_to(isup::Message& message, const History& history, IsupNumbers form);
// Tells the caller, in an ACM or a CPG, that the call is being diverted.
void notify_diversion(isup::Message& message, const History& history);

}  // namespace varco::policies
