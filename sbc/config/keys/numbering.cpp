#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "policies/numbering/districts.hpp"
#include "policies/numbering/kind.hpp"
#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {
namespace {

Kind<policies::District> district() {
  return as<policies::District>(text("a telephone district, such as \"02\"", policies::is_district));
}

Kind<policies::Service> service() {
  std::vector<std::pair<std::string, policies::Service>> options;
  options.reserve(policies::service_names.size());
  for (const auto name : policies::service_names) options.emplace_back(name, *policies::parse_service(name));
  return choice(options);
}

Kind<std::string> called_prefix() {
  return text("the start of a number, such as \"06\", \"+3906\", \"+44\" or \"+39C80\"", [](std::string_view prefix) {
    if (prefix.starts_with('+')) prefix.remove_prefix(prefix.starts_with("+39C") ? 3 : 1);
    return prefix.find_first_not_of("0123456789", prefix.starts_with('C') ? 1 : 0) == std::string_view::npos;
  });
}

Kind<std::string> dial_up_prefix() {
  return where(digits(3, 10, "70220"), "the start of a dial-up number, such as \"70220\"", [](std::string prefix) {
    prefix.resize(10, '0');
    return policies::classify(prefix) == policies::Kind::dial_up;
  });
}

Kind<std::string> short_code() {
  return where(digits(3, 9, "112"), "a short code of 3 to 9 digits that starts with 1, such as \"112\"",
               [](const std::string& code) { return code.starts_with('1'); });
}

Kind<std::string> customer_care_code() {
  return where(digits(3, 10, "187"), "a non-geographic number, such as \"187\"",
               [](const std::string& code) { return policies::classify(code) == policies::Kind::non_geographic; });
}

void route_keys(Keys& keys, policies::RouteOverride& route) {
  keys.add("from", route.from, name_in("peers"), "The peer that the call comes from");
  keys.add("prefix", route.prefix, called_prefix(), "The start of the called number, or of its routing number");
  keys.add("operator", route.destination, name_in("operators"), "The destination operator");
  keys.add("service", route.service, service(), "The service");
  keys.add("to", route.to, list_of(name_in("peers"), 1), "The peers to try, in order", required);
  if (route.prefix.starts_with("39")) {
    keys.warn("prefix", "means the mobile numbers that start with " + route.prefix, "write + before a country code");
  }
}

void national_plan_keys(Keys& keys, policies::NumberingSettings& numbering) {
  keys.add("default_district", numbering.default_district, district(),
           "For an emergency call whose caller has no district", required);
  keys.add("non_nue_districts", numbering.non_nue_districts, list_of(district()),
           "Districts without the single emergency number");
  keys.add("disabled_emergency_number", numbering.disabled_emergency_number, short_code(),
           "What `urn:service:sos.country-specific.it.disabili` stands for");
  keys.add("c71_prefixes", numbering.c71_prefixes, list_of(dial_up_prefix()), "Dial-up numbers that take C71, not C70");
  keys.add("c72_prefixes", numbering.c72_prefixes, list_of(dial_up_prefix()), "Dial-up numbers that take C72, not C70");
}

void check_default_route(Keys& keys, const Config& config) {
  const auto& route = config.routing.default_route;
  if (route.empty()) {
    keys.warn("default_route", "is empty, so a call to an operator without a peer, or to an unlisted number, gets 404",
              "name the peer of your transit operator");
  }
  if (keys.sound() && std::ranges::any_of(route, [&](std::size_t peer) { return config.peers[peer].is_core; })) {
    keys.warn("default_route", "names our core, which would get its own calls back",
              "name only other operators' peers");
  }
}

bool covers_prefix(std::string_view wide, std::string_view narrow) {
  if (wide.empty()) return true;
  // These mean something else than the shorter prefixes that they start with.
  for (const std::string_view apart : {"00", "0039", "0180", "+390180", "00390180"}) {
    if (wide.starts_with(apart) != narrow.starts_with(apart)) return false;
  }
  return narrow.starts_with(wide);
}

void check_route_order(Keys& keys, const std::vector<policies::RouteOverride>& routes) {
  for (auto later = routes.begin(); later != routes.end(); ++later) {
    const auto earlier = std::find_if(routes.begin(), later, [&](const policies::RouteOverride& entry) {
      return (!entry.from || entry.from == later->from) && (!entry.service || entry.service == later->service) &&
             (!entry.destination || entry.destination == later->destination) &&
             covers_prefix(entry.prefix, later->prefix);
    });
    if (earlier == later) continue;
    keys.warn(fmt::format("routes[{}]", later - routes.begin()),
              fmt::format("is hidden by routes[{}], which matches all its calls first", earlier - routes.begin()),
              "move it above that entry, or remove it");
  }
}

}  // namespace

void routing_keys(Keys& keys, Config& config) {
  auto& plan = config.routing;
  keys.add("default_route", plan.default_route, list_of(name_in("peers")),
           "Peers, in order, for a call whose destination operator is unknown or has no peer");
  keys.add("routes", plan.routes, list_of(object<policies::RouteOverride>(route_keys)),
           "Overrides; the first match wins");
  keys.group("numbering", "Our place in the numbering plan",
             [&](Keys& group) { national_plan_keys(group, plan.numbering); });
  screening_keys(keys, config);
  check_default_route(keys, config);
  check_route_order(keys, plan.routes);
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
  keys.add("customer_care_codes", numbering.customer_care_codes, list_of(customer_care_code()),
           "Codes that cross without a routing number, both ways");
  keys.add("accept_ip_host", numbering.accept_ip_host, flag(),
           "Its Request-URIs may have our IP address in place of a domain");
  keys.add("services", numbering.services, list_of(service()),
           "The services that it may send; empty for all. Emergency calls always pass");
}

}  // namespace varco::sbc::config
