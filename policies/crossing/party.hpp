#pragma once

#include <span>
#include <string_view>

#include "policies/crossing/crossing_settings.hpp"
#include "policies/decision.hpp"
#include "sip/body/body.hpp"
#include "sip/message/message.hpp"

namespace varco::policies {

// The peer at the far end of one leg.
struct Party {
  const CrossingSettings* settings = nullptr;
  bool is_core = false;
  bool international = false;
  std::string_view domain;  // its operator's

  bool speaks_isup() const { return settings->profile == Profile::sip_i; }
  bool is_trusted() const { return settings->trusted.value_or(!international); }
};

struct Parties {
  std::string_view own_domain;
  Party caller;
  Party callee;

  const Party& operator[](Side side) const { return side == Side::caller ? caller : callee; }
};

struct Received {
  const sip::Message& message;
  std::span<const sip::Part> parts;  // all of them, SDP included
};

}  // namespace varco::policies
