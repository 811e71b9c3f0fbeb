#pragma once

#include "policies/routing/plan.hpp"

namespace varco::policies::test {

enum Peer : std::uint8_t { core, beta, gamma, world };

// The network of examples/national.json.
inline RoutingPlan national_plan() {
  RoutingPlan plan;
  plan.operators = {
      {"alfa", "alfa.it", OpId{201}, {"021234", "065551"}, "361", "", {"1055"}, {"1494"}},
      {"beta", "beta.it", OpId{202}, {"027770", "061234"}, "362", "363", {"1022"}, {"1482"}},
      {"gamma", "gamma.it", OpId{203}, {"028880"}, "364", "", {"10033"}},
      {"delta", "delta.it", OpId{204}, {"029990"}},
      {.name = "world", .domain = "world.example", .international = true},
  };
  plan.peers = {
      {"core", 0, "192.0.2.1"},
      {"beta", 1, "198.51.100.1"},
      {"gamma",
       2,
       "198.51.100.1",
       {.transit = true, .operator_prefix = OperatorPrefix::zero180, .district_selection = true}},
      {"world", 4, "198.51.100.1"},
  };
  plan.routes = {{.service = Service::international, .to = {world}}};
  plan.default_route = {beta};
  plan.numbering.default_district = {"02"};
  plan.numbering.non_nue_districts = {{"081"}};
  return plan;
}

}  // namespace varco::policies::test
