#pragma once

#include <fmt/core.h>

#include <optional>
#include <string>
#include <utility>

#include "policies/numbering/routing_number.hpp"
#include "policies/numbering/rules.hpp"
#include "policies/routing/route.hpp"

// The stages of `route`, and what they share.
namespace varco::policies::routing {

// One call while it is being decided.
struct Analysis {
  const RoutingPlan& plan;
  const NumberLookup& numbers;
  const RouteRequest& request;
  Routing& result;
  Steps* steps;

  const RoutingPeer& peer() const { return plan.peers[request.from]; }
  const Operator& sender() const { return plan.operators[peer().operator_index]; }
  const Operator& self() const { return plan.operators[plan.self]; }
  bool from_core() const { return peer().operator_index == plan.self; }
  bool is_us(std::optional<OpId> id) const { return id && id == self().op_id; }
  KnownCodes known_codes() const { return {plan.operators, plan.numbering.disabled_emergency_number}; }

  const Operator* operator_of(std::optional<OpId> id) const;
  std::string describe(std::optional<OpId> id) const;  // "beta (202)"

  // `text` is called only if the steps are wanted.
  template <typename Text>
  void explain(Rule rule, const Text& text) const {
    if (steps != nullptr) steps->push_back({rule, std::string(text())});
  }

  void slip(Rule rule, std::string detail) const;
  void identify(const CalledNumber& called) const;  // fills in the service and the called number of `result`
};

// Where a call must go, before the peers are chosen.
struct Destination {
  RoutingNumber number;
  std::optional<OpId> network;
  Rule rule;
  bool verbatim = false;    // it came as a routing number, and no peer's settings change it
  bool resolved = false;    // the ported list sends it there, so it may go back to its sender
  bool unresolved = false;  // it needs a routing number, but the lists lack its operator
};

inline tl::unexpected<Refusal> malformed(Rule rule, std::string reason) {
  return tl::make_unexpected(Refusal{484, Cause{28}, rule, std::move(reason)});
}

inline tl::unexpected<Refusal> unavailable(Rule rule, std::string reason) {
  return tl::make_unexpected(Refusal{500, Cause{63}, rule, std::move(reason)});
}

// emergency_uri.cpp. `disabled_code` is `NumberingSettings::disabled_emergency_number`.
bool is_emergency_code(std::string_view digits, std::string_view disabled_code);
std::string_view number_without_context(std::string_view uri);  // no phone-context changes an emergency number
std::optional<Service> emergency_service_in(std::string_view request_uri, std::string_view disabled_code);

// identities.cpp
void read_caller(const Analysis& call);
Decision<std::string> read_called_digits(const Analysis& call);  // as dialled in Italy
Decision<CalledNumber> analyse_called(const Analysis& call, std::string_view digits);

// holders.cpp
std::optional<OpId> holder_of(const Analysis& call, std::string_view number, Rule rule);
std::optional<PortedNumber> porting_of(const Analysis& call, std::string_view number, Rule rule);
std::optional<OpId> server_of(const Analysis& call, std::string_view number, Rule rule);
std::optional<OpId> short_code_server(const Analysis& call, const CalledNumber& called);
// The operator that a routing number is for; nothing if neither the number nor the lists tell.
Decision<std::optional<OpId>> named_network(const Analysis& call, const CalledNumber& called);

// resolve.cpp
Rule clause_for(Service service);
Destination resolve(const Analysis& call, const CalledNumber& plain);  // as the originating network does
Destination onward(const Analysis& call, const CalledNumber& called, const PortedNumber& ported);  // as the donor does
Destination deliver(const Analysis& call, const CalledNumber& called);                             // to our core

Decision<Destination> originate(const Analysis& call);  // a call from the core
Decision<Destination> receive(const Analysis& call);    // a call from an operator

// targets.cpp
Decision<Route> choose_targets(const Analysis& call, const Destination& destination);
bool is_customer_care(const RoutingPeer& peer, std::string_view number);

}  // namespace varco::policies::routing
