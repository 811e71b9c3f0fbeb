#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "policies/decision.hpp"
#include "policies/numbering/number_lookup.hpp"
#include "policies/routing/plan.hpp"

namespace varco::policies {

// URIs are bare: no display name, no <>.
struct RouteRequest {
  PeerIndex from = 0;
  std::string_view request_uri;
  std::span<const std::string_view> asserted;  // P-Asserted-Identity
  // P-Preferred-Identity, then From. They stand in for a missing P-Asserted-Identity from the core and from abroad.
  std::span<const std::string_view> unasserted;
};

// One peer to try. Plain data.
struct Target {
  PeerIndex peer = 0;
  std::string called;       // the user part, "+39C80202800200123"
  std::string request_uri;  // also the URI of To
};

struct Route {
  std::vector<Target> targets;  // in order; never empty
  Rule rule;
  bool transit = false;  // from an operator to an operator
  // The call must wait for the roaming check of this number, and then for `screen_roaming`.
  std::optional<GlobalNumber> roaming_check;
};

// What is known of the call is here even when it is refused.
struct Routing {
  Decision<Route> decision;
  std::optional<Service> service;
  bool emergency = false;
  GlobalNumber called;   // the number that was dialled, without routing fields
  GlobalNumber calling;  // may be empty on an emergency call and on a call from abroad
  Findings findings;
};

struct Step {
  Rule rule;
  std::string text;
};
using Steps = std::vector<Step>;

// Decides where a call goes and in what form. With `steps`, it also says why.
Routing route(const RoutingPlan& plan, const NumberLookup& numbers, const RouteRequest& request,
              Steps* steps = nullptr);

// Whether the Request-URI asks for an emergency service, without a look at the lists: for overload control.
// `disabled_code` is `NumberingSettings::disabled_emergency_number`.
bool is_emergency_uri(std::string_view request_uri, std::string_view disabled_code = {});

}  // namespace varco::policies
