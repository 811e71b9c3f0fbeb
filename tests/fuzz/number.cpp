// The readers of numbers, and the routing behind them. The input is a called and a calling number or URI, a line each.
#include <cstdint>
#include <cstdlib>
#include <string>

#include "policies/numbering/global_form.hpp"
#include "policies/numbering/routing_number.hpp"
#include "policies/numbering/spelling.hpp"
#include "policies/routing/route.hpp"
#include "tests/policies/numbering/example_lists.hpp"
#include "tests/policies/numbering/national_plan.hpp"

namespace {

using namespace varco::policies;

void require(bool holds) {
  if (!holds) std::abort();
}

std::string as_uri(std::string_view text) {
  return text.find(':') == std::string_view::npos ? phone_uri(text, "alfa.it") : std::string(text);
}

// What we send, we would accept.
void check_target(const RoutingPlan& plan, const Target& target) {
  const auto spelling = read_spelling(target.called);
  require(spelling && spelling->plus && !spelling->separators && !spelling->escapes && !spelling->lower_case);
  const auto called = parse_called(spelling->digits, {plan.operators});
  require(called && user_part(called->fields) == target.called);
}

void check_routing(const RoutingPlan& plan, const RouteRequest& request) {
  static const test::ExampleLists lists;
  Steps steps;
  const Routing routing = route(plan, lists, request);
  require(route(plan, lists, request, &steps).decision.has_value() == routing.decision.has_value());
  if (routing.emergency) require(is_emergency_uri(request.request_uri));
  if (!routing.decision)
    return require(routing.decision.error().status >= 400 && !routing.decision.error().reason.empty());
  require(routing.service && !routing.decision->targets.empty());
  for (const Target& target : routing.decision->targets) check_target(plan, target);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const RoutingPlan plan = test::national_plan();
  const std::string_view text{reinterpret_cast<const char*>(data), size};
  const std::size_t end = text.find('\n');
  const std::string called = as_uri(text.substr(0, end));
  const std::string calling = as_uri(end == std::string_view::npos ? "+390212345678" : text.substr(end + 1));
  if (const auto global = global_form(calling)) require(global_form(global->text) == global);
  const std::string_view asserted = calling;
  for (PeerIndex from = 0; from < plan.peers.size(); ++from) check_routing(plan, {from, called, {&asserted, 1}});
  return 0;
}
