#pragma once

#include <string>

struct x509_st;

namespace varco::sip {

// Whether a certificate is for that IP address, or for that domain as RFC 5922 §7 has it: as a DNS name or as a
// sip: URI without a user, by the common name only if it has neither, and never by a wildcard.
bool certificate_holds_name(x509_st* certificate, const std::string& name);

}  // namespace varco::sip
