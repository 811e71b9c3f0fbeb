#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "policies/causes/causes.hpp"
#include "policies/crossing/crossing.hpp"
#include "policies/crossing/passage.hpp"
#include "policies/headers/allow_lists.hpp"
#include "policies/headers/header_rules.hpp"
#include "policies/interworking/mid_call.hpp"
#include "sip/message/syntax.hpp"

namespace varco::policies {
namespace {

constexpr Cause not_implemented{79};

Content own_message(const Party& to, MessageKind kind, int status, std::optional<Cause> cause, bool with_release) {
  Content content{status};
  if (cause) content.headers.push_back(reason_header(*cause));
  if (status == 415) content.headers.push_back({"Accept", accepted_bodies(*to.settings)});
  if (with_release && to.speaks_isup()) {
    content.parts.push_back(*isup_part_for(to, true, build_release(*cause, isup::Location::transit_network), nullptr));
  }
  apply_header_rules(to.settings->header_rules, kind, content.headers);
  return content;
}

template <typename Names>
void append_names(std::string& list, const Names& names) {
  for (const std::string_view name : names) list.append(", ").append(name);
}

}  // namespace

Content own_answer(const Party& to, int status, std::string_view method) {
  return own_message(to, {method, true}, status, status >= 300 ? std::optional(not_implemented) : std::nullopt, false);
}

Content own_failure(const Party& to, int status, Cause cause, bool first_invite) {
  if (cause.value == 0) cause = cause_of_status(status);
  if (!first_invite) return own_message(to, {"", true}, status, cause, false);
  // After 422 the caller goes on with the same call; after its CANCEL it has released the call itself.
  const bool releases = status != 422 && status != 487;
  return own_message(to, {"INVITE", true}, status_for_peer(*to.settings, status, cause), cause, releases);
}

Content own_failure(const Party& to, const Refusal& why, bool first_invite) {
  Content content = own_failure(to, why.status, why.cause, first_invite);
  // Any other reason may name our peers, or quote the other side.
  if (why.rule != malformed_isup_rule || why.cause != malformed_isup_cause) return content;
  const auto reason = std::ranges::find(content.headers, reason_header(why.cause));
  if (reason != content.headers.end()) reason->value += ";text=" + sip::quote(why.reason);
  return content;
}

Content own_bye(const Party& to, Cause cause) {
  return own_message(to, {"BYE"}, 0, cause.value != 0 ? cause : Cause{16}, true);
}

Content own_cancel(const Party& to, Cause cause) {
  return own_message(to, {"CANCEL"}, 0, cause.value != 0 ? cause : Cause{31}, false);
}

Content own_bye_answer(const Party& to) {
  Content content = own_answer(to, 200, "BYE");
  if (to.speaks_isup()) content.parts.push_back(*isup_part_for(to, true, isup::Message(isup::Type::rlc), nullptr));
  return content;
}

Cause release_cause(const Party& from, const Received& message) {
  Findings unreported;
  if (const auto cause = released_with(read_isup(from, message, unreported))) return *cause;
  return stated_cause(message.message).value_or(implied_cause(*from.settings, message.message));
}

bool allows_method(const CrossingSettings& settings, std::string_view method) {
  return std::ranges::count(built_in_methods(), method) != 0 || std::ranges::count(settings.methods, method) != 0;
}

std::string allowed_methods(const CrossingSettings& settings) {
  static const std::string built_in = fmt::format("{}", fmt::join(built_in_methods(), ", "));
  std::string list = built_in;
  append_names(list, settings.methods);
  return list;
}

std::string accepted_bodies(const CrossingSettings& settings) {
  std::string list = "application/sdp, multipart/mixed";
  if (settings.profile == Profile::sip_i) list.append(", ").append(isup_media_type);
  append_names(list, built_in_bodies());
  append_names(list, settings.body_types);
  return list;
}

}  // namespace varco::policies
