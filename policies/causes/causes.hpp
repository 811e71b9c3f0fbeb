#pragma once

#include <optional>

#include "policies/crossing/crossing_settings.hpp"
#include "policies/decision.hpp"
#include "sip/message/header.hpp"
#include "sip/message/message.hpp"

namespace varco::policies {

// The cause of a BYE, a CANCEL or a failure that states none.
Cause implied_cause(const CrossingSettings& from, const sip::Message& message);

// The first valid Q.850 cause among the Reason values (RFC 3326).
std::optional<Cause> stated_cause(const sip::Message& message);

// Q.1912.5's tables, without a peer's overrides.
Cause cause_of_status(int status);
int status_of_cause(Cause cause);

// The status that ends a call attempt towards `to`: its override for the cause if it has one, else `status`.
int status_for_peer(const CrossingSettings& to, int status, Cause cause);

// A failure that asks for what only the leg it came on could give, such as credentials, takes another status.
int status_across_legs(int status);

sip::Header reason_header(Cause cause);
// The sender's SIP reason, such as "completed elsewhere", without its text.
std::optional<sip::Header> sip_reason_header(const sip::Message& message);

}  // namespace varco::policies
