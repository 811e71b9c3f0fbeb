#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sip/message/header.hpp"
#include "sip/message/message.hpp"

namespace varco::policies {

// The values of a Privacy header (RFC 3323, RFC 3325, RFC 7044).
struct Privacy {
  bool id = false;
  bool user = false;
  bool header = false;
  bool history = false;
  bool none = false;

  bool restricts() const { return id || user || header; }
  bool hides_from() const { return user || header; }
};

// Who a message speaks for: the caller in an INVITE, the connected party in a response. Numbers are in global form.
struct Identity {
  std::string number;  // asserted; empty if there is none
  std::string name;
  std::string category;     // the cpc parameter of 3GPP TS 24.229 §7.2A.12, in lower case
  std::string from_number;  // what From shows, if that is a number
  std::string from_name;
  bool anonymous = false;  // From shows nobody
  Privacy privacy;
};

// The global form of a number that a subscriber could have: an extension or a name gives nothing.
std::optional<std::string> subscriber_number(std::string_view uri_or_number);

// From P-Asserted-Identity and Privacy.
Identity read_identity(const sip::Message& message);
// The same for a first INVITE, with its From. Routing has chosen the number.
Identity read_caller(const sip::Message& invite, std::string_view number);

// P-Asserted-Identity and Privacy. A restricted identity is asserted only to a trusted peer (RFC 3325 §5).
void write_identity(const Identity& identity, std::string_view domain, bool trusted, std::vector<sip::Header>& headers);
std::string from_value(const Identity& caller, std::string_view domain, bool trusted);

}  // namespace varco::policies
