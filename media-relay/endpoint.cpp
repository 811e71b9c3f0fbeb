#include "media-relay/endpoint.hpp"

#include <fmt/core.h>

namespace varco::media {

std::string to_string(Ipv4 address) {
  const auto bits = address.bits;
  return fmt::format("{}.{}.{}.{}", bits >> 24, (bits >> 16) & 0xff, (bits >> 8) & 0xff, bits & 0xff);
}

std::string to_string(const Endpoint& endpoint) {
  return fmt::format("{}:{}", to_string(endpoint.address), endpoint.port);
}

}  // namespace varco::media
