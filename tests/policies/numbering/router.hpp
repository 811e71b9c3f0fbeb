#pragma once

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "policies/numbering/global_form.hpp"
#include "policies/routing/route.hpp"
#include "tests/policies/numbering/example_lists.hpp"
#include "tests/policies/numbering/national_plan.hpp"

namespace varco::policies::test {

using Texts = std::vector<std::string>;

// Routes calls through examples/national.json, which a test may change first.
class Router : public testing::Test {
 protected:
  // Each target as "beta +390612345678", or the refusal as "484/28 ST 769 A.1.2". A number may be a whole URI.
  std::string call(Peer from, std::string_view called, std::string_view calling) {
    const std::string request_uri = as_uri(called);
    const std::string caller = as_uri(calling);
    const std::string_view asserted = caller;
    return decide({from, request_uri, {&asserted, calling.empty() ? 0U : 1U}});
  }

  std::string call(Peer from, std::string_view called) {
    return call(from, called, from == core ? "0212345678" : from == world ? "+33140000000" : "+390612349999");
  }

  std::string decide(const RouteRequest& request) {
    last = route(plan, lists, request);
    if (!last.decision) {
      const Refusal& refusal = last.decision.error();
      return fmt::format("{}/{} {}", refusal.status, refusal.cause.value, refusal.rule.text);
    }
    std::string text;
    for (const Target& target : last.decision->targets) {
      text += fmt::format("{}{} {}", text.empty() ? "" : ", ", plan.peers[target.peer].name, target.called);
    }
    return text;
  }

  Texts slips() const {
    Texts rules;
    for (const Finding& finding : last.findings) rules.emplace_back(finding.rule.text);
    return rules;
  }

  PeerNumbering& agreed(Peer peer) { return plan.peers[peer].numbering; }

  static std::string as_uri(std::string_view text) {
    return text.find(':') == std::string_view::npos ? phone_uri(text, "alfa.it") : std::string(text);
  }

  RoutingPlan plan = national_plan();
  ExampleLists lists;
  Routing last;
};

inline constexpr std::string_view bad_uri = "484/28 ST 769 A.1.1";
inline constexpr std::string_view bad_number = "484/28 ST 769 A.1.2";
inline constexpr std::string_view no_caller = "484/28 ST 769 6.1.11";
inline constexpr std::string_view wrong_network = "484/28 ST 769 A.2.1";
inline constexpr std::string_view not_agreed = "500/63 ST 769 A.1.2";
inline constexpr std::string_view mismatched = "500/63 ST 769 A.2.2";
inline constexpr std::string_view looped = "482/25 RFC 3261 21.4.20";

}  // namespace varco::policies::test
