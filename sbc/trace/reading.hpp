#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sip/isup/describe.hpp"

namespace varco::sbc {

// A SIP message as a person wants to read it.
struct MessageReading {
  std::string label;  // "INVITE", "180 Ringing" or "200 OK (BYE)"
  int status = 0;
  bool has_sdp = false;
  std::optional<sip::isup::Description> isup;
  std::string text;  // with an ISUP part in hexadecimal
};

MessageReading read_message(std::string_view bytes);

}  // namespace varco::sbc
