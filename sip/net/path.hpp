#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace varco::sip {

struct Ipv4 {
  std::uint32_t bits = 0;  // host byte order
  auto operator<=>(const Ipv4&) const = default;
};

struct Endpoint {
  Ipv4 address;
  std::uint16_t port = 0;
  auto operator<=>(const Endpoint&) const = default;
};

enum class Transport : std::uint8_t { udp, tcp, tls };

// How a message came or is to go. `local` is always our listening address; on TCP and TLS, `remote` names a connection.
struct Path {
  Transport transport = Transport::udp;
  Endpoint local;
  Endpoint remote;
  auto operator<=>(const Path&) const = default;
};

std::optional<Ipv4> parse_ipv4(std::string_view dotted_quad);
std::optional<Endpoint> parse_endpoint(std::string_view address_and_port);
std::string to_string(Ipv4 address);
std::string to_string(const Endpoint& endpoint);
std::string_view to_string(Transport transport);  // in lower case

}  // namespace varco::sip
