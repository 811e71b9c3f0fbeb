#include <algorithm>

#include "sbc/api/endpoints.hpp"
#include "sbc/api/problems.hpp"
#include "sbc/log/text.hpp"
#include "sbc/metrics/metrics.hpp"
#include "sbc/records/record_writer.hpp"

namespace varco::sbc::api {
namespace {

http::Response plain(int status, std::string_view word) {
  return {status, "text/plain; charset=utf-8", std::string(word) + '\n'};
}

std::string_view state_name(const BorderStatus& border) {
  if (!border.started) return "starting";
  if (border.standby) return "standby";
  if (border.draining) return "draining";
  return border.overloaded ? "overloaded" : "ready";
}

std::int64_t active_calls(const Exchange& exchange) {
  return static_cast<std::int64_t>(exchange.telemetry.metrics().active_calls().Value());
}

Json json_of_media(const MediaStatus& media) {
  return {{"engine", media.engine},
          {"why", media.why},
          {"ports_in_use", media.ports_in_use},
          {"ports", media.ports_total},
          {"packets", std::map<std::string, std::uint64_t>(media.packets.begin(), media.packets.end())},
          {"drops", std::map<std::string, std::uint64_t>(media.drops.begin(), media.drops.end())}};
}

}  // namespace

bool is_ready(const BorderStatus& border) { return border.started && !border.standby && !border.draining; }

http::Response get_health(const Exchange&) { return plain(200, "ok"); }

http::Response get_readiness(const Exchange& exchange) {
  const BorderStatus border = exchange.control.status();
  return plain(is_ready(border) ? 200 : 503, state_name(border));
}

http::Response get_status(const Exchange& exchange) {
  const BorderStatus border = exchange.control.status();
  const RecordStatus records = exchange.telemetry.records().status();
  const Json config{{"file", border.config_file},
                    {"loaded", iso_time(border.config_loaded)},
                    {"last_reload_ok", border.reload_errors.empty()}};
  return json_response({{"version", VARCO_VERSION},
                        {"operator", border.self},
                        {"domain", border.domain},
                        {"state", state_name(border)},
                        {"problems", problems_of(exchange.control, records)},
                        {"started", iso_time(exchange.started)},
                        {"uptime_s", std::chrono::floor<std::chrono::seconds>(exchange.now - exchange.started).count()},
                        {"shards", border.shards},
                        {"calls_active", active_calls(exchange)},
                        {"config", config},
                        {"media", json_of_media(exchange.control.media())},
                        {"records",
                         {{"written", records.written},
                          {"waiting", records.waiting},
                          {"dropped", records.dropped},
                          {"error", records.error}}}});
}

http::Response get_calls(const Exchange& exchange) {
  const auto limit = exchange.limit();
  if (!limit) return limit.error();
  const auto pattern = exchange.pattern(exchange.query("peer"), exchange.query("number"));
  if (!pattern) return pattern.error();

  auto calls =
      exchange.control.calls([wanted = *pattern](const CallSummary& call) { return wanted.matches(call); }, *limit + 1);
  const bool more = calls.size() > *limit;
  std::ranges::sort(calls, std::greater{}, &CallSummary::started);
  if (more) calls.resize(*limit);
  Json listed = Json::array();
  for (const CallSummary& call : calls) listed.push_back(json_of(call, exchange.now));
  return json_response({{"calls_active", active_calls(exchange)}, {"more", more}, {"calls", std::move(listed)}});
}

http::Response get_route(const Exchange& exchange) {
  const RouteQuery query{exchange.query("from"), exchange.query("called"), exchange.query("calling")};
  if (query.from.empty() || query.called.empty()) {
    return http::failure(400, "give from, a peer's name, and called, a number or a URI");
  }
  if (const auto peer = exchange.peer_named(query.from); !peer) return peer.error();
  const auto explained = exchange.control.route(query);
  return explained ? http::Response{200, "application/json", *explained} : http::failure(400, explained.error());
}

http::Response post_reload(const Exchange& exchange) {
  if (const auto body = exchange.body({}); !body) return body.error();
  const ReloadResult result = exchange.control.reload();
  Json answer{{"applied", result.applied},
              {"errors", result.errors},
              {"warnings", result.warnings},
              {"need_restart", result.need_restart}};
  if (!result.applied) answer["error"] = "the file has errors, so the old configuration stays";
  return json_response(answer, result.applied ? 200 : 422);
}

http::Response get_drain(const Exchange& exchange) {
  return json_response({{"draining", exchange.control.status().draining}, {"calls_active", active_calls(exchange)}});
}

http::Response post_drain(const Exchange& exchange) {
  if (const auto body = exchange.body({}); !body) return body.error();
  exchange.control.set_draining(true);
  return get_drain(exchange);
}

http::Response delete_drain(const Exchange& exchange) {
  exchange.control.set_draining(false);
  return get_drain(exchange);
}

}  // namespace varco::sbc::api
