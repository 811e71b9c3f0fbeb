#pragma once

#include <compare>
#include <cstdint>
#include <string>

namespace varco::media {

struct Ipv4 {
  std::uint32_t bits = 0;  // host byte order; 0 is no address
  auto operator<=>(const Ipv4&) const = default;
};

struct Endpoint {
  Ipv4 address;
  std::uint16_t port = 0;
  auto operator<=>(const Endpoint&) const = default;
};

std::string to_string(Ipv4 address);
std::string to_string(const Endpoint& endpoint);

}  // namespace varco::media
