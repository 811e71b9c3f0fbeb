#pragma once

#include <optional>
#include <string_view>

#include "sip/message/host_port.hpp"

// The only door to libre. Its patterns are not anchored, so it skips what it does not understand, and a failed match
// takes quadratic time. So it is handed only text that will match, and what it gives is checked for gaps.
namespace varco::sip::libre {

struct SipUri {
  std::string_view user;
  HostPort address;
  std::string_view parameters;  // from the first ';'
  std::string_view headers;     // after the '?'
};

std::optional<SipUri> decode_sip_uri(std::string_view text);  // text starts with "sip:" or "sips:" and has no spaces

}  // namespace varco::sip::libre
