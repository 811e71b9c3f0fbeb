#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "policies/numbering/numbers.hpp"

namespace varco::policies {

// The number in a sip:, sips: or tel: URI (without <>), or in bare text, however a core spells it: 06…, 003906…,
// +3906…, 0044…, with separators or escapes. Nothing if the numbering plan has no such number.
std::optional<GlobalNumber> global_form(std::string_view uri_or_number);

// sip:NUMBER@DOMAIN;user=phone (ST 769 §7.3)
std::string phone_uri(std::string_view number, std::string_view domain);

}  // namespace varco::policies
