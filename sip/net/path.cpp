#include "sip/net/path.hpp"

#include <fmt/compile.h>

#include <charconv>

namespace varco::sip {
namespace {

std::optional<std::uint32_t> bounded_decimal(std::string_view text, std::uint32_t most) {
  std::uint32_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool octal_lookalike = text.size() > 1 && text.front() == '0';
  if (error != std::errc{} || end != text.data() + text.size() || value > most || octal_lookalike) return std::nullopt;
  return value;
}

}  // namespace

std::optional<Ipv4> parse_ipv4(std::string_view dotted_quad) {
  Ipv4 address;
  for (int field = 0; field < 4; ++field) {
    const std::size_t end = field < 3 ? dotted_quad.find('.') : dotted_quad.size();
    if (end == std::string_view::npos) return std::nullopt;
    const auto octet = bounded_decimal(dotted_quad.substr(0, end), 255);
    if (!octet) return std::nullopt;
    address.bits = address.bits << 8U | *octet;
    if (field < 3) dotted_quad.remove_prefix(end + 1);
  }
  return address;
}

std::optional<Endpoint> parse_endpoint(std::string_view address_and_port) {
  const std::size_t colon = address_and_port.find(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const auto address = parse_ipv4(address_and_port.substr(0, colon));
  const auto port = bounded_decimal(address_and_port.substr(colon + 1), 65535);
  if (!address || !port || *port == 0) return std::nullopt;
  return Endpoint{*address, static_cast<std::uint16_t>(*port)};
}

std::string to_string(Ipv4 address) {
  const std::uint32_t bits = address.bits;
  return fmt::format(FMT_COMPILE("{}.{}.{}.{}"), bits >> 24U, bits >> 16U & 255U, bits >> 8U & 255U, bits & 255U);
}

std::string to_string(const Endpoint& endpoint) {
  return fmt::format(FMT_COMPILE("{}:{}"), to_string(endpoint.address), endpoint.port);
}

std::string_view to_string(Transport transport) {
  switch (transport) {
    case Transport::tcp:
      return "tcp";
    case Transport::tls:
      return "tls";
    case Transport::udp:
      break;
  }
  return "udp";
}

}  // namespace varco::sip
