#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace varco::sip {

struct HostPort {
  std::string_view host;  // an IPv6 reference keeps its brackets
  std::uint16_t port = 0;
};

// RFC 3261 §25.1, of a URI or a Via. All of `text` must be read.
std::optional<HostPort> read_host_port(std::string_view text);

bool is_host_name_char(char c);

}  // namespace varco::sip
