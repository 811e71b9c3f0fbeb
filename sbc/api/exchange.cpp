#include "sbc/api/exchange.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sbc/log/text.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc::api {
namespace {

constexpr std::size_t default_limit = 100;
constexpr std::size_t max_limit = 10'000;

tl::unexpected<http::Response> refuse(int status, std::string_view why) {
  return tl::unexpected(http::failure(status, why));
}

Json json_of_leg(const LegSummary& leg) {
  return {{"peer", leg.peer}, {"call_id", leg.sip_call_id}, {"calling", leg.calling}, {"called", leg.called}};
}

std::string_view state_of(const CallSummary& call) {
  if (call.ended) return "ended";
  if (call.answered) return "answered";
  return call.alerted ? "ringing" : "trying";
}

}  // namespace

std::string Exchange::query(const std::string& name) const {
  const auto given = request.query.find(name);
  return given == request.query.end() ? "" : std::string(sip::trim(given->second));
}

OrFailure<std::size_t> Exchange::limit() const {
  const std::string text = query("limit");
  if (text.empty()) return default_limit;
  const auto number = sip::parse_number(text);
  if (!number || *number == 0 || *number > max_limit) {
    return refuse(400, fmt::format("limit must be a whole number from 1 to {}", max_limit));
  }
  return *number;
}

OrFailure<PeerStatus> Exchange::peer_named(const std::string& name) const {
  std::vector<std::string> names;
  for (const PeerStatus& peer : control.peers()) {
    if (peer.name == name) return peer;
    names.push_back(peer.name);
  }
  return refuse(404, fmt::format("no peer is named \"{}\"; there are {}", shortened(name, 64), fmt::join(names, ", ")));
}

OrFailure<CallPattern> Exchange::pattern(const std::string& peer, const std::string& number) const {
  if (!peer.empty()) {
    if (const auto known = peer_named(peer); !known) return tl::unexpected(known.error());
  }
  if (number.empty()) return CallPattern{peer, ""};
  const auto digits = pattern_digits(number);
  if (!digits) return refuse(400, digits.error());
  return CallPattern{peer, *digits};
}

OrFailure<Json> Exchange::body(std::initializer_list<std::string_view> keys) const {
  if (sip::trim(request.body).empty()) return Json::object();
  Json object = Json::parse(request.body, nullptr, false);
  if (!object.is_object()) return refuse(400, "the body is not a JSON object");
  for (const auto& member : object.items()) {
    if (std::ranges::count(keys, member.key()) != 0) continue;
    return refuse(400, fmt::format("unknown key \"{}\"; this request takes {}{}", shortened(member.key(), 64),
                                   fmt::join(keys, ", "), keys.size() == 0 ? "none" : ""));
  }
  return {std::move(object)};
}

http::Response json_response(const Json& body, int status) {
  return {status, "application/json", body.dump(-1, ' ', true, Json::error_handler_t::replace) + '\n'};
}

Json json_of(std::optional<double> figure) { return figure ? Json(std::round(*figure * 1e6) / 1e6) : Json(); }

Json json_of(const CallSummary& call, WallTime now) {
  const auto talk = call.answered ? call.ended.value_or(now) - *call.answered : WallTime::duration{};
  return {{"id", hex_id(call.id)},
          {"state", state_of(call)},
          {"started", iso_time(call.started)},
          {"duration_s", std::max<std::int64_t>(0, std::chrono::floor<std::chrono::seconds>(talk).count())},
          {"service", call.service},
          {"emergency", call.emergency},
          {"in", json_of_leg(call.in)},
          {"out", json_of_leg(call.out)},
          {"status", call.status},
          {"cause", call.cause.value},
          {"rule", call.rule},
          {"reason", call.reason}};
}

}  // namespace varco::sbc::api
