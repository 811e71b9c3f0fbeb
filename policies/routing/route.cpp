#include "policies/routing/route.hpp"

#include <algorithm>

#include "policies/routing/analysis.hpp"

namespace varco::policies {
namespace routing {
namespace {

// What the peer and the caller are allowed, whatever the destination.
tl::expected<void, Refusal> check_permission(const Analysis& call) {
  const Routing& result = call.result;
  const bool lacks_caller =
      result.calling.text.empty() && !call.sender().international && result.service != Service::international;
  if (result.emergency) {
    if (lacks_caller && !call.from_core())
      call.slip(clause::calling_number, "an emergency call has no valid calling number");
    return {};
  }
  if (lacks_caller) return malformed(clause::calling_number, "a national call must have a valid calling number");
  const auto& agreed = call.peer().numbering.services;
  if (!agreed.empty() && std::find(agreed.begin(), agreed.end(), result.service) == agreed.end()) {
    return unavailable(clause::bad_number,
                       fmt::format("{} calls were not agreed with {}", name_of(*result.service), call.peer().name));
  }
  return {};
}

Decision<std::optional<GlobalNumber>> screen(const Analysis& call) {
  if (!call.sender().international) return std::nullopt;
  // From is screened too: it is what many telephones show.
  std::vector<std::string_view> shown(call.request.asserted.begin(), call.request.asserted.end());
  shown.insert(shown.end(), call.request.unasserted.begin(), call.request.unasserted.end());
  Findings counted;
  auto verdict = screen_caller(call.plan.screening, shown, counted);
  for (Finding& finding : counted) call.slip(finding.rule, std::move(finding.detail));
  if (verdict && *verdict) {
    call.explain(clause::spoofing,
                 [&] { return fmt::format("The call waits for the roaming check of {}", (*verdict)->text); });
  }
  return verdict;
}

// An emergency call that is lost over its URI must raise the same alarm as any other.
void identify_unread(const Analysis& call) {
  if (call.result.service || call.sender().international) return;
  call.result.service = emergency_service_in(call.request.request_uri, call.known_codes().emergency_code);
  call.result.emergency = call.result.service.has_value();
}

Decision<Route> decide(const Analysis& call) {
  const auto destination = call.from_core() ? originate(call) : receive(call);
  if (!destination) {
    identify_unread(call);
    return tl::make_unexpected(destination.error());
  }
  if (auto permitted = check_permission(call); !permitted) return tl::make_unexpected(std::move(permitted.error()));
  auto roaming_check = screen(call);
  if (!roaming_check) return tl::make_unexpected(std::move(roaming_check.error()));
  auto route = choose_targets(call, *destination);
  if (route) route->roaming_check = std::move(*roaming_check);
  return route;
}

}  // namespace
}  // namespace routing

Routing route(const RoutingPlan& plan, const NumberLookup& numbers, const RouteRequest& request, Steps* steps) {
  Routing result;
  const routing::Analysis call{plan, numbers, request, result, steps};
  call.explain(clause::transit, [&] {
    const char* role = call.sender().international ? "a foreign carrier" : "a national operator";
    return fmt::format("The call comes from peer {}, {}", call.peer().name, call.from_core() ? "our core" : role);
  });
  result.decision = routing::decide(call);
  if (!result.decision) {
    const Refusal& refusal = result.decision.error();
    call.explain(refusal.rule, [&] { return "Refused: " + refusal.reason; });
  }
  return result;
}

}  // namespace varco::policies
