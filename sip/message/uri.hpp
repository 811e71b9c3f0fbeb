#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace varco::sip {

enum class Scheme : std::uint8_t { sip, sips, tel, urn, other };

// Views into the parsed text, still escaped.
//   sip:+3906123;npdi@a.it:5060;user=phone?X=1  user "+3906123;npdi", host "a.it", parameters ";user=phone", headers
//   "X=1" tel:+3906123;npdi                           user "+3906123", parameters ";npdi" urn:service:sos.police user
//   "service:sos.police", as for any other scheme
struct Uri {
  std::string_view text;
  Scheme scheme = Scheme::other;
  std::string_view user;
  std::string_view host;   // an IPv6 reference keeps its brackets
  std::uint16_t port = 0;  // 0 if absent
  std::string_view parameters;
  std::string_view headers;
};

// One value of From, To, Contact, Route, P-Asserted-Identity and their like, with or without <>.
struct NameAddr {
  std::string_view display_name;  // as written, perhaps in quotes; quote(unquote(it)) is safe to send on
  Uri uri;
  std::string_view parameters;  // the header's, such as ";tag=1"
};

// A bare '#' in the user part is accepted, since switches send it.
std::optional<Uri> parse_uri(std::string_view text);
std::optional<NameAddr> parse_name_addr(std::string_view value);

// The first steps of those two, which look no further into a URI than its scheme.
struct AddressParts {
  std::string_view display_name;
  std::string_view uri;
  std::string_view parameters;
};
std::optional<Scheme> scheme_of(std::string_view uri);
std::optional<AddressParts> split_name_addr(std::string_view value);

// The value, still escaped, of one of a URI's headers, such as Reason or Privacy in a History-Info entry.
std::optional<std::string_view> uri_header(const Uri& uri, std::string_view name);

}  // namespace varco::sip
