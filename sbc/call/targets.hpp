#pragma once

#include <cstddef>
#include <vector>

#include "policies/routing/route.hpp"
#include "sbc/call/environment.hpp"
#include "sip/net/path.hpp"

namespace varco::sbc {

struct Config;

struct Destination {
  std::size_t target = 0;  // in the route
  sip::Endpoint address;
};

// The addresses of a route's peers in the order to try them. Those out of service are left out, except that an
// emergency call tries them last.
std::vector<Destination> destinations_of(const policies::Route& route, bool emergency, const Config& config,
                                         Environment& environment);

}  // namespace varco::sbc
