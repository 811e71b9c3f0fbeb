#include "sbc/call/capabilities.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sbc/call/reasons.hpp"
#include "sbc/config/config.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc {

policies::Party party_of(const Peer& peer) { return {&peer.crossing, peer.is_core, peer.international, peer.domain}; }

sip::SessionTimerLimits session_timer_limits(const Peer& peer) {
  return {peer.call.session_expires, peer.call.min_session_expires};
}

policies::Content capabilities(const Peer& peer) {
  return {.status = 200,
          .headers = {{"Allow", policies::allowed_methods(peer.crossing)},
                      {"Accept", policies::accepted_bodies(peer.crossing)},
                      {"Supported", peer.call.prack ? "100rel, timer" : "timer"}}};
}

policies::Content failure(const Peer& peer, int status, policies::Cause cause) {
  return policies::own_failure(party_of(peer), status, cause, false);
}

policies::Content failure(const Peer& peer, const Objection& objection, bool first_invite) {
  auto content = policies::own_failure(party_of(peer), objection.refusal, first_invite);
  content.headers.insert(content.headers.end(), objection.headers.begin(), objection.headers.end());
  return content;
}

std::optional<Objection> object_to_method(const Peer& peer, const sip::Message& request) {
  if (policies::allows_method(peer.crossing, request.method_name())) return std::nullopt;
  const int status = request.method() == sip::Method::unknown ? 501 : 405;
  return Objection{refusal(status, cause::not_implemented, "RFC 3261 8.2.1",
                           fmt::format("the method {} is not agreed", request.method_name())),
                   {{"Allow", policies::allowed_methods(peer.crossing)}}};
}

std::optional<Objection> object_to_extensions(const Peer& peer, const sip::Message& request) {
  auto tags = request.values("Require");
  std::erase_if(tags, [&](std::string_view tag) {
    return sip::equals_ignoring_case(tag, "timer") || (peer.call.prack && sip::equals_ignoring_case(tag, "100rel"));
  });
  if (tags.empty()) return std::nullopt;
  const std::string list = fmt::format("{}", fmt::join(tags, ", "));
  return Objection{refusal(420, cause::not_implemented, "RFC 3261 8.2.2.3", "it requires " + list),
                   {{"Unsupported", list}}};
}

std::optional<Objection> object_to_session_interval(const Peer& peer, const sip::Message& request) {
  if (!sip::interval_too_small(request, session_timer_limits(peer))) return std::nullopt;
  const std::string least = std::to_string(peer.call.min_session_expires.count());
  return Objection{refusal(422, cause::interworking, "RFC 4028 9", "Session-Expires is below " + least),
                   {{"Min-SE", least}}};
}

std::optional<Objection> object_to_invite_body(const Peer& peer, const sip::Message& invite,
                                               std::span<const sip::Part> parts) {
  const bool only_foreign = parts.size() == 1 && !parts.front().is("application/sdp") &&
                            !parts.front().is("application/isup") && !parts.front().is_optional();
  if (only_foreign) {
    return Objection{refusal(415, cause::not_implemented, "RFC 3261 8.2.3",
                             fmt::format("its body is {}", parts.front().media_type())),
                     {{"Accept", policies::accepted_bodies(peer.crossing)}}};
  }
  const auto accepts = [&](std::string_view type) { return invite.has_token("Accept", type); };
  if (invite.first_value("Accept") && !accepts("application/sdp") && !accepts("application/*") && !accepts("*/*") &&
      !accepts("multipart/mixed")) {
    return Objection{refusal(406, cause::incompatible_destination, "RFC 3261 20.1", "it does not accept SDP"), {}};
  }
  return std::nullopt;
}

}  // namespace varco::sbc
