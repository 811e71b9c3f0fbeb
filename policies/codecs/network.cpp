#include "policies/codecs/network.hpp"

#include <algorithm>

#include "sdp/text.hpp"

namespace varco::policies {
namespace {

constexpr std::uint8_t address_bits = 32;

}  // namespace

std::optional<Network> parse_network(std::string_view text) {
  const auto slash = text.find('/');
  const auto first = sip::parse_ipv4(text.substr(0, slash));
  const auto length = sdp::number<std::uint8_t>(slash == std::string_view::npos ? "32" : text.substr(slash + 1));
  if (!first || !length || *length > address_bits) return std::nullopt;
  const Network network{*first, *length};
  return contains(network, *first) ? std::optional(network) : std::nullopt;
}

std::string to_string(const Network& network) {
  return sip::to_string(network.first) + '/' + std::to_string(network.prefix_length);
}

bool contains(const Network& network, sip::Ipv4 address) {
  const int host_bits = address_bits - std::min(network.prefix_length, address_bits);
  return std::uint64_t{address.bits} >> host_bits << host_bits == network.first.bits;
}

}  // namespace varco::policies
