#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "policies/numbering/numbers.hpp"
#include "policies/numbering/operator.hpp"
#include "policies/numbering/service.hpp"
#include "policies/screening/screening.hpp"

namespace varco::policies {

using PeerIndex = std::size_t;      // into RoutingPlan::peers
using OperatorIndex = std::size_t;  // into RoutingPlan::operators

enum class OperatorPrefix : std::uint8_t { c80, zero180 };
enum class PortedForm : std::uint8_t { block, short_form };

// What was agreed with one peer about numbers.
struct PeerNumbering {
  bool transit = false;
  bool triggering = false;
  OperatorPrefix operator_prefix = OperatorPrefix::c80;
  PortedForm ported_form = PortedForm::block;
  bool district_selection = false;
  std::vector<std::string> customer_care_codes;  // these cross without a routing number
  bool accept_ip_host = false;                   // its Request-URIs may name our address in place of a domain
  std::vector<Service> services;                 // those that it may send us; empty for all
};

struct RoutingPeer {
  std::string name;
  OperatorIndex operator_index = 0;
  std::string local_address;  // ours on the peer's interface, dotted
  PeerNumbering numbering;
  bool speaks_isup = false;  // its profile is SIP-I
};

// One entry of `routes`. A condition that is left out matches every call.
struct RouteOverride {
  std::optional<PeerIndex> from;
  std::string prefix;  // in global or national form
  std::optional<OperatorIndex> destination;
  std::optional<Service> service;
  std::vector<PeerIndex> to;
};

struct NumberingSettings {
  District default_district;
  std::vector<District> non_nue_districts;
  std::string disabled_emergency_number = "112";  // for urn:service:sos.country-specific.it.disabili
  std::vector<std::string> c71_prefixes;          // dial-up numbers that take C71 in place of C70
  std::vector<std::string> c72_prefixes;
};

// All of the configuration that routing reads.
struct RoutingPlan {
  std::vector<Operator> operators;
  OperatorIndex self = 0;
  std::vector<RoutingPeer> peers;
  std::vector<RouteOverride> routes;
  std::vector<PeerIndex> default_route;
  NumberingSettings numbering;
  ScreeningSettings screening;
};

}  // namespace varco::policies
