#pragma once

#include <string>
#include <string_view>

#include "policies/crossing/crossing_settings.hpp"
#include "policies/decision.hpp"
#include "policies/identity/identity.hpp"
#include "policies/interworking/isup_body.hpp"
#include "sip/isup/message.hpp"
#include "sip/isup/parameters.hpp"

namespace varco::policies {

// SIP headers and ISUP parameters must show the same numbers, in the same form.
inline constexpr Rule isup_agreement_rule{"ST 769 6.1.1"};

// "+39C60...", from either form. Empty if the parameter is missing, has no digits or is of another numbering plan.
std::string global_of(const isup::Number& number);
std::string global_in(const isup::Message& message, isup::Code code);

// Gives a number parameter these digits, and leaves its indicators. One that is missing starts from `blank`.
void put_number(isup::Message& message, isup::Code code, std::string_view global, IsupNumbers form,
                isup::Number blank = {});
void restrict_number(isup::Message& message, isup::Code code);
// Puts every number but the called one into that form.
void reform_numbers(isup::Message& message, IsupNumbers form);

// SIP wins. ISUP fills a gap, and a difference is a finding.
void reconcile_number(std::string& in_sip, std::string_view in_isup, std::string_view what, Findings& findings);

// The calling or the connected number. A restriction in either protocol holds.
void read_line_identity(const isup::Message& message, isup::Code code, Identity& identity, Findings& findings);
void write_line_identity(isup::Message& message, isup::Code code, const Identity& identity, IsupNumbers form);

}  // namespace varco::policies
