#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "policies/crossing/crossing.hpp"
#include "sip/body/body.hpp"
#include "sip/message/message.hpp"

namespace varco::sbc {

// A received message with its body taken apart.
struct Inbound {
  sip::Message message;
  std::vector<sip::Part> parts;

  policies::Received received() const { return {message, parts}; }
  std::string_view sdp() const {
    const sip::Part* part = sip::find_part(parts, "application/sdp");
    return part != nullptr ? std::string_view(part->content) : std::string_view();
  }
};

// What a leg is to send, but for the headers of its own hop.
struct Outbound {
  policies::Content content;
  std::string sdp;  // empty for none
};

inline Outbound plain_ok(std::string sdp = {}) { return {{.status = 200}, std::move(sdp)}; }

// Adds the headers and the body, and gives the message.
std::string finish_message(sip::Writer& writer, Outbound outbound);

}  // namespace varco::sbc
