#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "policies/identity/history.hpp"
#include "policies/identity/identity.hpp"
#include "sip/message/header.hpp"
#include "sip/message/message.hpp"

namespace varco::policies {

// What one message says end to end, in terms that both SIP headers and ISUP parameters can be read into and written
// from.
struct Signals {
  Identity identity;
  History history;
  std::string early_media;   // the value of P-Early-Media (RFC 5009)
  std::string user_to_user;  // octets, from the protocol discriminator on (RFC 7434)
  bool call_waiting = false;
};

inline constexpr std::size_t max_user_to_user_bytes = 129;  // RFC 7434 §3.1
inline constexpr std::string_view call_waiting_alert = "<urn:alert:service:call-waiting>";

// `identity` is what read_identity or read_caller gave.
Signals read_signals(const sip::Message& message, Identity identity);
void write_signals(const Signals& signals, std::string_view domain, bool trusted, std::vector<sip::Header>& headers);

}  // namespace varco::policies
