#include "sbc/numbers/explanation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <span>

#include "policies/numbering/global_form.hpp"
#include "sip/message/syntax.hpp"
#include "sip/message/uri.hpp"

namespace varco::sbc {
namespace {

using OrderedJson = nlohmann::ordered_json;

// A number stands for the URI that a peer would send us.
std::string uri_for(std::string_view given, std::string_view domain) {
  given = sip::trim(given);
  if (given.find(':') == std::string_view::npos) {
    std::string number(given);
    std::erase(number, ' ');
    return policies::phone_uri(number, domain);
  }
  const auto address = given.find('<') != std::string_view::npos ? sip::parse_name_addr(given) : std::nullopt;
  return std::string(address ? address->uri.text : given);
}

std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return static_cast<unsigned char>(c) < ' ' || c == '\x7F'; }, '?');
  return text;
}

std::string asserted_identity(const policies::RoutingPlan& plan, const policies::Routing& routing) {
  return routing.calling.text.empty() ? ""
                                      : policies::phone_uri(routing.calling.text, plan.operators[plan.self].domain);
}

OrderedJson text_or_null(std::string_view text) { return text.empty() ? OrderedJson() : OrderedJson(text); }

OrderedJson forward_json(const policies::RoutingPlan& plan, const policies::Routing& routing) {
  const policies::Route& route = *routing.decision;
  OrderedJson json{{"action", "forward"},
                   {"rule", route.rule.text},
                   {"peer", plan.peers[route.targets.front().peer].name},
                   {"service", name_of(*routing.service)},
                   {"request_uri", route.targets.front().request_uri},
                   {"asserted_identity", text_or_null(asserted_identity(plan, routing))},
                   {"transit", route.transit},
                   {"roaming_check", route.roaming_check.has_value()}};
  for (const policies::Target& target : route.targets) {
    json["targets"].push_back({{"peer", plan.peers[target.peer].name}, {"request_uri", target.request_uri}});
  }
  return json;
}

OrderedJson reject_json(const policies::Refusal& refusal) {
  return {{"action", "reject"},
          {"rule", refusal.rule.text},
          {"status", refusal.status},
          {"cause", refusal.cause.value},
          {"reason", refusal.reason}};
}

std::string as_json(const policies::RoutingPlan& plan, const policies::Routing& routing, const policies::Steps& steps) {
  OrderedJson json = routing.decision ? forward_json(plan, routing) : reject_json(routing.decision.error());
  json["emergency"] = routing.emergency;
  json["findings"] = OrderedJson::array();
  for (const auto& [rule, detail] : routing.findings)
    json["findings"].push_back({{"rule", rule.text}, {"detail", detail}});
  for (const auto& [rule, text] : steps) json["steps"].push_back({{"rule", rule.text}, {"text", text}});
  return json.dump(2, ' ', false, OrderedJson::error_handler_t::replace);
}

std::string as_lines(const policies::RoutingPlan& plan, const policies::Routing& routing,
                     const policies::Steps& steps) {
  std::string text;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    text += fmt::format("{:2}. {:<18} {}\n", i + 1, steps[i].rule.text, printable(steps[i].text));
  }
  if (!routing.decision) {
    const policies::Refusal& refusal = routing.decision.error();
    return text + fmt::format("\nReject with {}, cause {} ({}): {}\n", refusal.status, refusal.cause.value,
                              refusal.rule.text, printable(refusal.reason));
  }
  const policies::Target& first = routing.decision->targets.front();
  const std::string identity = asserted_identity(plan, routing);
  return text + fmt::format("\nForward to {} as {} ({})\n  Request-URI:         {}\n  P-Asserted-Identity: {}\n",
                            plan.peers[first.peer].name, name_of(*routing.service), routing.decision->rule.text,
                            first.request_uri, identity.empty() ? "none" : identity);
}

}  // namespace

tl::expected<RouteExplanation, std::string> explain_route(const policies::RoutingPlan& plan,
                                                          const policies::NumberLookup& numbers,
                                                          const RouteQuestion& question) {
  const auto from = std::ranges::find(plan.peers, question.from, &policies::RoutingPeer::name);
  if (from == plan.peers.end()) {
    std::string names;
    for (const auto& peer : plan.peers) names += (names.empty() ? "" : ", ") + peer.name;
    return tl::make_unexpected(fmt::format("there is no peer \"{}\"; the peers are {}",
                                           printable(std::string(question.from.substr(0, 64))), names));
  }
  const std::string called = uri_for(question.called, plan.operators[plan.self].domain);
  const std::string calling = uri_for(question.calling, plan.operators[from->operator_index].domain);
  const std::string_view asserted = calling;
  const policies::RouteRequest request{.from = static_cast<policies::PeerIndex>(from - plan.peers.begin()),
                                       .request_uri = called,
                                       .asserted = std::span(&asserted, question.calling.empty() ? 0 : 1)};
  policies::Steps steps;
  const policies::Routing routing = policies::route(plan, numbers, request, &steps);
  return RouteExplanation{as_lines(plan, routing, steps), as_json(plan, routing, steps)};
}

}  // namespace varco::sbc
