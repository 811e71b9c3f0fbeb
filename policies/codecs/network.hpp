#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sip/net/path.hpp"

namespace varco::policies {

// A block of addresses (RFC 4632 §3.1). Plain data.
struct Network {
  sip::Ipv4 first;
  std::uint8_t prefix_length = 32;
  bool operator==(const Network&) const = default;
};

// "198.51.100.0/24", with no bit set after the prefix, or one address.
std::optional<Network> parse_network(std::string_view text);
std::string to_string(const Network& network);
bool contains(const Network& network, sip::Ipv4 address);

}  // namespace varco::policies
