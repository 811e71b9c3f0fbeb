#include <string>
#include <utility>
#include <vector>

#include "policies/numbering/districts.hpp"
#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {
namespace {

Kind<policies::OpId> op_id() {
  return convert<policies::OpId>(
      where(digits(3, 3, "201"), "three digits from \"200\" to \"999\"",
            [](const std::string& id) { return policies::parse_op_id(id).has_value(); }),
      [](const std::string& id) { return *policies::parse_op_id(id); },
      [](policies::OpId id) { return std::to_string(id.value); });
}

Kind<policies::District> district() {
  return as<policies::District>(text("a telephone district, such as \"02\"", policies::is_district));
}

Kind<policies::Service> service() {
  std::vector<std::pair<std::string, policies::Service>> options;
  options.reserve(policies::service_names.size());
  for (const auto name : policies::service_names) options.emplace_back(name, *policies::parse_service(name));
  return choice(options);
}

void one_operator_keys(Keys& keys, policies::Operator& entry) {
  keys.add("domain", entry.domain, domain_name(), "Its domain in SIP URIs", required);
  keys.add("op_id", entry.op_id, op_id(), "Its operator id; a foreign carrier has none");
  keys.add("routing_blocks", entry.routing_blocks, list_of(digits(6, 6, "021234")), "Its blocks for C60");
  keys.add("mobile_code", entry.mobile_code, digits(3, 3, "361"), "Its mobile routing code");
  keys.add("voicemail_code", entry.voicemail_code, digits(3, 3, "363"), "Its voicemail routing code");
  keys.add("carrier_codes", entry.carrier_codes, list_of(digits(4, 5, "1055")), "Its 10XY(Z) codes");
  keys.add("vpn_codes", entry.vpn_codes, list_of(digits(4, 6, "1494")), "Its 1482 or 149X(Y(Z)) codes");
  keys.add("international", entry.international, flag(), "A foreign carrier");
  if (!entry.international && !keys.given("op_id")) {
    keys.error("op_id", "is missing", "add it, or set \"international\": true for a foreign carrier");
  }
}

void route_keys(Keys& keys, policies::RouteOverride& route) {
  keys.add("from", route.from, name_in("peers"), "The peer that the call comes from");
  keys.add("prefix", route.prefix, text(), "The start of the called number");
  keys.add("operator", route.destination, name_in("operators"), "The destination operator");
  keys.add("service", route.service, service(), "The service");
  keys.add("to", route.to, list_of(name_in("peers"), 1), "The peers to try, in order", required);
}

}  // namespace

void operator_keys(Keys& keys, Config& config) {
  auto& plan = config.routing;
  keys.add("self", plan.self, name_in("operators"), "Our own operator. Its peers are our core", required);
  const auto one_operator = [&](Keys& entry, const std::string& name) {
    one_operator_keys(entry, plan.operators.emplace_back(policies::Operator{.name = name}));
  };
  keys.table("operators", "Every operator that a call may be routed to", one_operator, required);
}

void routing_keys(Keys& keys, Config& config) {
  auto& plan = config.routing;
  keys.add("default_route", plan.default_route, list_of(name_in("peers")),
           "Peers, in order, for a call whose destination operator is unknown or has no peer");
  keys.add("routes", plan.routes, list_of(object<policies::RouteOverride>(route_keys)),
           "Overrides; the first match wins");
  keys.group("numbering", "Our place in the numbering plan", [&](Keys& group) {
    group.add("default_district", plan.numbering.default_district, district(),
              "For an emergency call whose caller has no district", required);
    group.add("non_nue_districts", plan.numbering.non_nue_districts, list_of(district()),
              "Districts without the single emergency number");
  });
}

void peer_numbering_keys(Keys& keys, const Peer& /*peer*/, policies::PeerNumbering& numbering) {
  using policies::OperatorPrefix;
  using policies::PortedForm;
  keys.add("transit", numbering.transit, flag(), "Its calls may go on to a third operator or abroad");
  keys.add("triggering", numbering.triggering, flag(),
           "Non-geographic and nomadic numbers cross without a routing number");
  keys.add("operator_prefix", numbering.operator_prefix,
           choice<OperatorPrefix>({{"C80", OperatorPrefix::c80}, {"0180", OperatorPrefix::zero180}}),
           "The routing code for non-geographic numbers");
  keys.add("ported_form", numbering.ported_form,
           choice<PortedForm>({{"block", PortedForm::block}, {"short", PortedForm::short_form}}),
           "Whether C60 is followed by a routing block");
  keys.add("district_selection", numbering.district_selection, flag(), "Use C11 for same-district carrier selection");
}

}  // namespace varco::sbc::config
