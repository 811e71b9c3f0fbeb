#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

// The only door to libre. Its patterns are not anchored, so it skips what it does not understand, and a failed match
// takes quadratic time. Each function here therefore hands it only text that will match, and checks that nothing was
// skipped.
namespace varco::sip::libre {

struct HostPort {
  std::string_view host;  // an IPv6 reference keeps its brackets
  std::uint16_t port = 0;
};

struct SipUri {
  std::string_view user;
  HostPort address;
  std::string_view parameters;  // from the first ';'
  std::string_view headers;     // after the '?'
};

struct Sequence {
  std::uint32_t number = 0;
  std::string_view method;
};

std::optional<HostPort> decode_host_port(std::string_view text);
std::optional<SipUri> decode_sip_uri(std::string_view text);  // text starts with "sip:" or "sips:" and has no spaces
std::optional<Sequence> decode_cseq(std::string_view value);

}  // namespace varco::sip::libre
