#include "sbc/api/api.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sbc/api/endpoints.hpp"
#include "sbc/dashboard/assets.hpp"
#include "sbc/log/text.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc::api {
namespace {

struct Route {
  std::string_view method;
  std::string_view path;  // with at most one {segment}
  http::Response (*answer)(const Exchange&);
  std::string_view parameters;  // of the query, between commas
};

http::Response asset_named(std::string_view name) {
  const auto asset = dashboard::find_asset(name);
  if (!asset) return http::failure(404, "no such file");
  return {200, std::string(asset->content_type), std::string(asset->content)};
}

http::Response get_index(const Exchange&);

constexpr auto routes = std::to_array<Route>({
    {"GET", "/", [](const Exchange&) { return asset_named("index.html"); }},
    {"GET", "/assets/{file}", [](const Exchange& exchange) { return asset_named(exchange.argument); }},
    {"GET", "/healthz", get_health},
    {"GET", "/readyz", get_readiness},
    {"GET", "/metrics", get_metrics},
    {"GET", "/api/v1/", get_index},
    {"GET", "/api/v1/openapi.json", [](const Exchange&) { return asset_named("openapi.json"); }},
    {"GET", "/api/v1/status", get_status},
    {"GET", "/api/v1/peers", get_peers},
    {"GET", "/api/v1/peers/{peer}/conformance", get_conformance},
    {"DELETE", "/api/v1/peers/{peer}/conformance", delete_conformance},
    {"GET", "/api/v1/peers/{peer}/conformance.txt", get_conformance_notice},
    {"GET", "/api/v1/history", get_history, "peer"},
    {"GET", "/api/v1/calls", get_calls, "peer, number, limit"},
    {"GET", "/api/v1/route", get_route, "from, called, calling"},
    {"POST", "/api/v1/reload", post_reload},
    {"GET", "/api/v1/drain", get_drain},
    {"POST", "/api/v1/drain", post_drain},
    {"DELETE", "/api/v1/drain", delete_drain},
    {"GET", "/api/v1/traces", get_traces},
    {"POST", "/api/v1/traces", post_trace},
    {"DELETE", "/api/v1/traces/{trace}", delete_trace},
    {"GET", "/api/v1/traced-calls", get_traced_calls, "limit"},
    {"DELETE", "/api/v1/traced-calls", delete_traced_calls},
    {"GET", "/api/v1/traced-calls/{call}", get_traced_call},
    {"GET", "/api/v1/capture.pcap", get_pcap, "call"},
});

http::Response get_index(const Exchange&) {
  Json endpoints = Json::array();
  for (const Route& route : routes) {
    endpoints.push_back(
        {{"method", route.method}, {"path", route.path}, {"parameters", sip::split_values(route.parameters)}});
  }
  return json_response({{"endpoints", std::move(endpoints)}});
}

// What stands for the pattern's {segment} in `path`, if the two match.
std::optional<std::string> match(std::string_view pattern, std::string_view path) {
  const std::size_t open = pattern.find('{');
  if (open == std::string_view::npos) return pattern == path ? std::optional<std::string>("") : std::nullopt;
  if (!path.starts_with(pattern.substr(0, open))) return std::nullopt;
  const std::string_view segment = path.substr(open, path.find('/', open) - open);
  if (segment.empty() || path.substr(open + segment.size()) != pattern.substr(pattern.find('}') + 1)) {
    return std::nullopt;
  }
  return sip::unescape(segment);
}

// A misspelt filter must not pass for no filter.
std::optional<http::Response> refusal_of_query(const Route& route, const http::Request& request) {
  if (!route.path.starts_with("/api/")) return std::nullopt;
  const auto known = sip::split_values(route.parameters);
  for (const auto& [name, value] : request.query) {
    if (std::ranges::count(known, name) != 0) continue;
    return http::failure(400, fmt::format("unknown parameter \"{}\"; this request takes {}", shortened(name, 64),
                                          known.empty() ? "none" : route.parameters));
  }
  return std::nullopt;
}

http::Response dispatch(Exchange exchange) {
  std::vector<std::string_view> allowed;
  for (const Route& route : routes) {
    auto argument = match(route.path, exchange.request.path);
    if (!argument) continue;
    allowed.push_back(route.method);
    if (route.method != exchange.request.method) continue;
    if (auto refusal = refusal_of_query(route, exchange.request)) return *refusal;
    exchange.argument = std::move(*argument);
    return route.answer(exchange);
  }
  if (allowed.empty()) return http::failure(404, "no such path; GET /api/v1/ lists them");
  http::Response refusal = http::failure(405, fmt::format("this path takes {}", fmt::join(allowed, ", ")));
  refusal.headers.emplace_back("Allow", fmt::to_string(fmt::join(allowed, ", ")));
  return refusal;
}

}  // namespace

http::Handler make_handler(Control& control, Telemetry& telemetry) {
  return [&control, &telemetry, started = std::chrono::system_clock::now()](const http::Request& request) {
    return dispatch({request, "", control, telemetry, std::chrono::system_clock::now(), started});
  };
}

}  // namespace varco::sbc::api
