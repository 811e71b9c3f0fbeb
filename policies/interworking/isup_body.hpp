#pragma once

#include <optional>
#include <string>

#include "policies/crossing/party.hpp"
#include "policies/decision.hpp"
#include "sip/body/body.hpp"
#include "sip/isup/message.hpp"

namespace varco::policies {

namespace isup = sip::isup;

inline constexpr std::string_view isup_media_type = "application/ISUP";
inline constexpr Rule malformed_isup_rule{"ITU-T Q.763"};
inline constexpr Cause malformed_isup_cause{95};  // invalid message

// The ISUP of one received message.
struct IsupBody {
  const sip::Part* part = nullptr;
  std::optional<isup::Message> message;
  std::string fault;  // why there is a part and no message

  bool is(isup::Type type) const { return message && message->type() == type; }
};

// ISUP from a peer that is not SIP-I is not looked at, and is a finding.
IsupBody read_isup(const Party& from, const Received& received, Findings& findings);

// The part for `to`, less the national-use codes that it has not agreed to and, if it is not `trusted`, less the
// restricted numbers. Nothing if the whole message is not agreed. `received` is the part that it came in, or null.
std::optional<sip::Part> isup_part_for(const Party& to, bool trusted, isup::Message message, const sip::Part* received);

}  // namespace varco::policies
