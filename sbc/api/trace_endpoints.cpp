#include <fmt/format.h>

#include "sbc/api/endpoints.hpp"
#include "sbc/log/log.hpp"
#include "sbc/log/text.hpp"
#include "sbc/trace/capture_formats.hpp"
#include "sbc/trace/reading.hpp"
#include "sbc/trace/tracer.hpp"
#include "sip/message/message.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc::api {
namespace {

constexpr std::int64_t default_trace_minutes = 60;
constexpr std::int64_t max_trace_minutes = 7 * 24 * 60;
constexpr std::size_t max_ladder_messages = 1000;

Json json_of_trace(const Trace& trace) {
  return {{"id", trace.id},
          {"peer", trace.pattern.peer},
          {"number", trace.pattern.digits},
          {"expires", iso_time(trace.expires)}};
}

// The peer does not tell it: one peer may be on both legs.
Json leg_of(const TracedMessage& message, const std::string& callers_call_id) {
  if (callers_call_id.empty()) return {};
  return sip::call_id_of(message.bytes) == callers_call_id ? "in" : "out";
}

Json json_of_message(const TracedMessage& message, const std::string& callers_call_id) {
  const MessageReading reading = read_message(message.bytes);
  Json isup;
  if (reading.isup) isup = {{"name", reading.isup->name}, {"parameters", reading.isup->parameters}};
  return {{"time", iso_time(message.time)},
          {"direction", message.sent ? "sent" : "received"},
          {"peer", message.peer},
          {"address", sip::to_string(message.path.remote)},
          {"transport", sip::to_string(message.path.transport)},
          {"leg", leg_of(message, callers_call_id)},
          {"label", reading.label},
          {"status", reading.status},
          {"sdp", reading.has_sdp},
          {"isup", std::move(isup)},
          {"text", reading.text}};
}

OrFailure<TracedMessages> messages_of(const Exchange& exchange, const std::string& id) {
  const auto call = parse_hex_id(id);
  if (!call) return tl::unexpected(http::failure(400, "a call's id is 16 hexadecimal digits"));
  TracedMessages messages = exchange.telemetry.tracer().buffer().messages(call);
  if (messages.empty()) return tl::unexpected(http::failure(404, "the trace buffer holds no message of that call"));
  return messages;
}

}  // namespace

http::Response get_traces(const Exchange& exchange) {
  Json traces = Json::array();
  for (const Trace& trace : exchange.telemetry.tracer().plan().traces) traces.push_back(json_of_trace(trace));
  return json_response({{"traces", std::move(traces)}, {"buffer_bytes", exchange.telemetry.tracer().buffer().bytes()}});
}

http::Response post_trace(const Exchange& exchange) {
  auto body = exchange.body({"peer", "number", "minutes"});
  if (!body) return body.error();
  const Json& peer = *body->emplace("peer", "").first;
  const Json& number = *body->emplace("number", "").first;
  const Json& minutes = *body->emplace("minutes", default_trace_minutes).first;
  if (!peer.is_string() || !number.is_string()) return http::failure(400, "peer and number are strings");
  if (!minutes.is_number_integer() || minutes < 1 || minutes > max_trace_minutes) {
    return http::failure(400, fmt::format("minutes must be a whole number from 1 to {}", max_trace_minutes));
  }
  const auto pattern = exchange.pattern(peer, number);
  if (!pattern) return pattern.error();
  if (pattern->peer.empty() && pattern->digits.empty()) return http::failure(400, "give a peer, a number or both");

  const auto trace =
      exchange.telemetry.tracer().start(*pattern, exchange.now + std::chrono::minutes(minutes.get<int>()));
  if (!trace) return http::failure(409, fmt::format("{} traces are running: stop one first", Tracer::max_traces));
  log::info("trace started", {{"trace", trace->id}, {"peer", pattern->peer}, {"number", pattern->digits}});
  return json_response(json_of_trace(*trace), 201);
}

http::Response delete_trace(const Exchange& exchange) {
  const auto id = sip::parse_number(exchange.argument);
  if (!id || !exchange.telemetry.tracer().stop(*id)) return http::failure(404, "no such trace is running");
  log::info("trace stopped", {{"trace", *id}});
  return get_traces(exchange);
}

http::Response get_traced_calls(const Exchange& exchange) {
  const auto limit = exchange.limit();
  if (!limit) return limit.error();
  Json calls = Json::array();
  for (const TracedCall& traced : exchange.telemetry.tracer().buffer().calls(*limit)) {
    const bool is_call = traced.summary.started != WallTime{};
    calls.push_back({{"id", hex_id(traced.summary.id)},
                     {"first_seen", iso_time(traced.first_seen)},
                     {"opening", traced.opening},
                     {"peer", traced.summary.in.peer.empty() ? traced.summary.out.peer : traced.summary.in.peer},
                     {"messages", traced.messages},
                     {"call", is_call ? json_of(traced.summary, exchange.now) : Json()}});
  }
  return json_response({{"traced_calls", std::move(calls)}});
}

http::Response delete_traced_calls(const Exchange& exchange) {
  exchange.telemetry.tracer().buffer().clear();
  return get_traces(exchange);
}

http::Response get_traced_call(const Exchange& exchange) {
  auto messages = messages_of(exchange, exchange.argument);
  if (!messages) return messages.error();
  const bool more = messages->size() > max_ladder_messages;
  if (more) messages->resize(max_ladder_messages);
  const CallSummary call = exchange.telemetry.tracer().buffer().summary(messages->front()->call);
  Json listed = Json::array();
  for (const auto& message : *messages) listed.push_back(json_of_message(*message, call.in.sip_call_id));
  return json_response({{"id", exchange.argument}, {"more", more}, {"messages", std::move(listed)}});
}

http::Response get_pcap(const Exchange& exchange) {
  const std::string id = exchange.query("call");
  const auto messages =
      id.empty() ? exchange.telemetry.tracer().buffer().messages(std::nullopt) : messages_of(exchange, id);
  if (!messages) return messages.error();
  const std::string disposition = fmt::format("attachment; filename=\"varco-{}.pcap\"", id.empty() ? "trace" : id);
  return {200, "application/vnd.tcpdump.pcap", to_pcap(*messages), {{"Content-Disposition", disposition}}};
}

}  // namespace varco::sbc::api
