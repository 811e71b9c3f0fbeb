#pragma once

#include <optional>
#include <string_view>

#include "policies/crossing/crossing_settings.hpp"
#include "policies/decision.hpp"
#include "policies/identity/identity.hpp"
#include "policies/interworking/isup_body.hpp"
#include "sip/isup/parameters.hpp"

// Release, hold and malicious call identification.
namespace varco::policies {

isup::Message build_release(Cause cause, isup::Location location);
// Nothing unless the body is a REL with a valid cause.
std::optional<Cause> released_with(const IsupBody& body);

// Whether an offer puts the other side on hold (RFC 3264 §8.4). Nothing if it does not tell: `inactive` may only
// repeat the other side's own hold.
std::optional<bool> offer_holds(std::string_view sdp, bool other_side_holds);
// The CPG for a hold or its end (Q.1912.5 annex B.10).
isup::Message build_hold_notice(bool holds);

// The IRS that answers an IDR (ST 763 §3.1.5.1).
isup::Message build_identification(const Identity& caller, IsupNumbers form);

}  // namespace varco::policies
