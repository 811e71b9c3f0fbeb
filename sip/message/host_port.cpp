#include "sip/message/host_port.hpp"

#include <algorithm>

#include "sip/message/syntax.hpp"

namespace varco::sip {
namespace {

bool is_ipv6_char(char c) {
  return (c >= '0' && c <= '9') || (to_lower(c) >= 'a' && to_lower(c) <= 'f') || c == ':' || c == '.';
}

// Empty if `text` starts with none.
std::string_view leading_host(std::string_view text) {
  if (!text.starts_with('[')) return {text.begin(), std::ranges::find_if_not(text, is_host_name_char)};
  const std::size_t close = text.find(']');
  if (close == std::string_view::npos || close == 1) return {};
  return std::ranges::all_of(text.substr(1, close - 1), is_ipv6_char) ? text.substr(0, close + 1) : "";
}

}  // namespace

bool is_host_name_char(char c) {
  return (c >= '0' && c <= '9') || (to_lower(c) >= 'a' && to_lower(c) <= 'z') || c == '.' || c == '-' || c == '_';
}

std::optional<HostPort> read_host_port(std::string_view text) {
  const std::string_view host = leading_host(text);
  if (host.empty()) return std::nullopt;
  const std::string_view rest = trim(text.substr(host.size()));
  if (rest.empty()) return HostPort{host};
  const auto port = rest.front() == ':' ? parse_number(trim(rest.substr(1))) : std::nullopt;
  if (!port || *port > 65535) return std::nullopt;
  return HostPort{host, static_cast<std::uint16_t>(*port)};
}

}  // namespace varco::sip
