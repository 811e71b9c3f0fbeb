#include "policies/crossing/passage.hpp"

#include <utility>

#include "policies/causes/causes.hpp"
#include "policies/headers/allow_lists.hpp"
#include "policies/headers/header_rules.hpp"
#include "policies/interworking/isup_numbers.hpp"
#include "policies/interworking/mid_call.hpp"
#include "policies/interworking/user_to_user.hpp"
#include "sip/isup/layout.hpp"
#include "sip/message/syntax.hpp"

namespace varco::policies {

Passage::Passage(CrossingState& state, const Parties& parties, Side from, const Received& received, Findings& findings)
    : state(state),
      side(from),
      from(parties[from]),
      to(parties[other(from)]),
      own_domain(parties.own_domain),
      received(received),
      findings(findings),
      hider(received.message, parties[from].domain, parties.own_domain),
      body(read_isup(parties[from], received, findings)) {
  content.status = received.message.status();
}

void Passage::drop_isup_unless(bool fitting) {
  if (body.message && fitting) return;
  if (!body.fault.empty()) {
    findings.push_back({malformed_isup_rule, "a malformed ISUP body was dropped: " + body.fault});
  } else if (body.message && body.message->is_known()) {
    findings.push_back({Rule{"ITU-T Q.1912.5 5.4"}, std::string(isup::layout_of(body.message->type())->name) +
                                                        " does not belong in this SIP message and was dropped"});
  }
  body = {};
}

bool Passage::pass_isup() {
  if (!body.message || !to.speaks_isup()) return false;
  isup::Message message = *body.message;
  reform_numbers(message, form());
  const std::size_t parts = content.parts.size();
  add_isup(std::move(message), true);
  return content.parts.size() > parts;
}

void Passage::add_isup(isup::Message message, bool passed) {
  auto part = isup_part_for(to, trusted(), std::move(message), passed ? body.part : nullptr);
  if (part) content.parts.insert(content.parts.begin(), std::move(*part));
}

void Passage::act_on_isup(Crossed& crossed) const {
  if (body.is(isup::Type::sus) || body.is(isup::Type::res)) crossed.suspended = body.is(isup::Type::sus);
  if (!body.is(isup::Type::idr) || side != Side::callee || to.speaks_isup()) return;
  const bool may_know = state.emergency || from.is_trusted() || !state.calling_restricted;
  const Identity caller{.number = may_know ? state.calling : "", .privacy = {.id = state.calling_restricted}};
  Content& info = crossed.info_back.emplace();
  info.parts.push_back(*isup_part_for(from, true, build_identification(caller, from.settings->isup_numbers), nullptr));
  apply_header_rules(from.settings->header_rules, {"INFO"}, info.headers);
}

Cause Passage::add_cause(bool with_release) {
  const auto released = released_with(body);
  const Cause cause =
      released ? *released : stated_cause(received.message).value_or(implied_cause(*from.settings, received.message));
  content.headers.push_back(reason_header(cause));
  if (auto reason = sip_reason_header(received.message)) content.headers.push_back(std::move(*reason));
  if (released) read_user_to_user(*body.message, signals);
  if (!with_release || !to.speaks_isup()) return cause;
  if (released) {
    pass_isup();
  } else {
    isup::Message release = build_release(cause, isup::Location::beyond_interworking);
    write_user_to_user(release, signals);
    add_isup(std::move(release), false);
  }
  return cause;
}

const sip::Part* Passage::pass_other_parts() {
  const sip::Part* refused = nullptr;
  for (const sip::Part& part : received.parts) {
    if (!is_other_part(part)) continue;
    if (body_crosses(part.media_type(), *from.settings, *to.settings, state.emergency)) {
      content.parts.push_back(part);
    } else if (refused == nullptr && !part.is_optional()) {
      refused = &part;
    }
  }
  return refused;
}

Content Passage::finish() {
  signals.identity.name = hider.hide(signals.identity.name);
  write_signals(signals, own_domain, trusted(), content.headers);
  pass_headers();
  return finish_as({received.message.method_name(), received.message.is_response()});
}

Content Passage::finish_as_info() { return finish_as({"INFO"}); }

Content Passage::finish_as(MessageKind kind) {
  for (sip::Part& part : content.parts) {
    // A Content-ID changes in the same way as the cid: URI that points to it.
    for (sip::Header& header : part.headers) {
      if (!sip::equals_ignoring_case(header.name, "Content-Type")) header.value = hider.hide(header.value);
    }
  }
  apply_header_rules(to.settings->header_rules, kind, content.headers);
  return std::move(content);
}

void Passage::pass_headers() {
  for (const auto& [name, value] : received.message.headers()) {
    if (!header_crosses(name, *from.settings, *to.settings, state.emergency)) continue;
    // With 503 it would stop all the caller's traffic to us, for the trouble of one route (RFC 3261 §21.5.4).
    if (sip::equals_ignoring_case(name, "Retry-After") && content.status == 503) continue;
    if (sip::equals_ignoring_case(name, "Alert-Info")) {
      pass_alert_info(value);
    } else if (state.emergency &&
               (sip::equals_ignoring_case(name, "Geolocation") || sip::equals_ignoring_case(name, "Call-Info"))) {
      pass_references(name, value);
    } else {
      content.headers.push_back({std::string(name), hider.hide(value)});
    }
  }
}

// The emergency centre fetches the location or the data (RFC 6442, RFC 7852), so the server keeps its name.
void Passage::pass_references(std::string_view name, std::string_view list) {
  for (const std::string_view value : sip::split_values(list)) {
    const bool locates =
        sip::equals_ignoring_case(name, "Geolocation") ||
        sip::starts_with_ignoring_case(sip::parameter(value, "purpose").value_or(""), "EmergencyCallData.");
    const bool kept = locates && !sip::starts_with_ignoring_case(value, "<cid:") && !holds_ip_address(value);
    content.headers.push_back({std::string(name), kept ? std::string(value) : hider.hide(value)});
  }
}

// Only the URNs of RFC 7462: a link to a tone leads into the other network.
void Passage::pass_alert_info(std::string_view list) {
  for (const std::string_view alert : sip::split_values(list)) {
    if (sip::starts_with_ignoring_case(alert, "<urn:alert:") &&
        !sip::starts_with_ignoring_case(alert, call_waiting_alert)) {
      content.headers.push_back({"Alert-Info", hider.hide(alert)});
    }
  }
}

}  // namespace varco::policies
