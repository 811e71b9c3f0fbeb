#include "sbc/telemetry/call_log.hpp"

#include "sbc/log/log.hpp"
#include "sbc/log/text.hpp"
#include "sbc/media/media_report.hpp"
#include "sbc/records/outcome.hpp"

namespace varco::sbc {
namespace {

using log::Level;

std::vector<log::Field> fields_of(const CallSummary& call, std::string_view why) {
  std::vector<log::Field> fields;
  const auto add = [&](std::string_view name, std::string_view value) {
    if (!value.empty()) fields.emplace_back(name, value);
  };
  fields.reserve(10);
  add("call", hex_id(call.id));
  add("from", call.in.peer);
  add("to", call.out.peer);
  add("calling", call.in.calling);
  add("called", call.in.called);
  if (call.status != 0) fields.emplace_back("status", call.status);
  if (call.cause.value != 0) fields.emplace_back("cause", call.cause.value);
  add("rule", call.rule);
  add("why", why.empty() ? call.reason : why);
  add("call_id", call.in.sip_call_id);
  return fields;
}

void call_line(Level level, std::string_view event, const CallSummary& call, std::string_view why = {}) {
  log::write_if_due(level, event, [&call, &why] { return fields_of(call, why); });
}

}  // namespace

void CallLog::started(const CallSummary& call) {
  if (call.emergency) return call_line(Level::info, "emergency call started", call);
  call_line(Level::debug, "call started", call);
}

void CallLog::answered(const CallSummary& call) { call_line(Level::debug, "call answered", call); }

void CallLog::ended(const CallSummary& call, const MediaReport& media) {
  const Outcome outcome = outcome_of(call);
  if (call.emergency && outcome != Outcome::answered && outcome != Outcome::cancelled) {
    call_line(Level::error, "emergency call failed", call);
  } else if (call.released_by == ReleasedBy::border) {
    call_line(Level::warning, "call released by the border", call);
  } else if (outcome == Outcome::failed) {
    call_line(Level::info, "call failed", call);
  } else {
    call_line(Level::debug, "call ended", call);
  }
  if (media.one_way_audio) call_line(Level::warning, "call had one-way audio", call);
}

void CallLog::refused(const CallSummary& call) {
  if (call.emergency) return call_line(Level::error, "emergency call failed", call);
  call_line(Level::info, "call refused", call);
}

void CallLog::failed_over(const CallSummary& call, std::string_view why) {
  call_line(Level::warning, "call tries the next target", call, why);
}

void CallLog::rule_broken(std::string_view peer, const policies::Finding& finding, const CallSummary* call) {
  if (!log::enabled(Level::debug)) return;
  log::debug("rule broken", {{"call", call != nullptr ? hex_id(call->id) : ""},
                             {"peer", peer},
                             {"rule", finding.rule.text},
                             {"why", finding.detail}});
}

void CallLog::message_from_stranger(const sip::Path& path) {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_stranger_line_) return;
  next_stranger_line_ = now + std::chrono::seconds(10);
  log::warning("message from no peer ignored", {{"source", sip::to_string(path.remote)},
                                                {"to", sip::to_string(path.local)},
                                                {"fix", "if it is a peer, list it in peers.NAME.addresses"}});
}

void CallLog::probed(std::string_view peer, const sip::Endpoint& address, bool answered) {
  const bool changed = answered ? dead_.erase(address) != 0 : dead_.insert(address).second;
  if (!changed) return;
  if (answered)
    return log::info("peer address back in service", {{"peer", peer}, {"address", sip::to_string(address)}});
  log::warning("peer address out of service",
               {{"peer", peer}, {"address", sip::to_string(address)}, {"why", "no response to OPTIONS"}});
}

}  // namespace varco::sbc
