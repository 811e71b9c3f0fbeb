#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "policies/crossing/crossing.hpp"
#include "policies/crossing/passage.hpp"
#include "policies/interworking/isup_numbers.hpp"
#include "policies/interworking/setup.hpp"
#include "policies/numbering/global_form.hpp"
#include "sip/isup/parameters.hpp"
#include "sip/message/syntax.hpp"
#include "sip/message/uri.hpp"

namespace varco::policies {
namespace {

// Unlike global_form, this keeps routing fields and short codes, as an IAM's called number does.
std::string dialled_in(std::string_view request_uri) {
  const auto uri = sip::parse_uri(request_uri);
  if (!uri || uri->scheme == sip::Scheme::urn) return {};
  std::string digits = sip::unescape(uri->user.substr(0, uri->user.find(';')));
  std::erase_if(digits, [](char c) { return std::string_view("-.() ").find(c) != std::string_view::npos; });
  std::ranges::replace(digits, 'c', 'C');
  if (digits.starts_with('+')) return digits;
  return digits.starts_with("00") ? '+' + digits.substr(2) : "+39" + digits;
}

std::optional<Refusal> check_isup(Passage& passage) {
  IsupBody& body = passage.body;
  if (passage.from.speaks_isup() && body.part == nullptr) {
    passage.findings.push_back({Rule{"ST 769 5"}, "an INVITE from a SIP-I peer has no ISUP body"});
  }
  // ST 763 §3.1.2: a message that we do not know is no reason to refuse a call.
  if (body.message && body.message->is_known() && !body.is(isup::Type::iam)) {
    body.fault = "the message is not an IAM";
  }
  if (!body.fault.empty() && !body.part->is_optional() && !passage.state.emergency) {
    return Refusal{400, malformed_isup_cause, malformed_isup_rule, "malformed ISUP body: " + body.fault};
  }
  passage.drop_isup_unless(body.is(isup::Type::iam));
  return std::nullopt;
}

// A part that does not say how it is to be handled costs no call.
std::optional<Refusal> check_other_parts(Passage& passage) {
  const sip::Part* refused = passage.pass_other_parts();
  if (refused == nullptr) return std::nullopt;
  const Rule rule{"RFC 5621 8"};
  const std::string reason =
      fmt::format("a body of type {} is not among this peer's body_types", refused->media_type());
  const bool insists = sip::parameter(refused->header("Content-Disposition").value_or(""), "handling").has_value();
  if (insists && !passage.state.emergency) return Refusal{415, Cause{79}, rule, reason};
  passage.findings.push_back({rule, reason});
  return std::nullopt;
}

void read_invite(Passage& passage, const Routed& routed, const Setup& setup) {
  const sip::Message& invite = passage.received.message;
  Signals& signals = passage.signals = read_signals(invite, read_caller(invite, routed.calling));
  // Screening has looked at one number, so a foreign carrier's From cannot show another.
  if (passage.from.international) signals.identity.from_number.clear();
  if (invite.header("Diversion")) {
    if (diverted_to(signals.history) == nullptr) signals.history = history_of(read_diversions(invite), setup.target);
    if (!passage.from.is_core && !passage.from.international) {
      passage.findings.push_back({Rule{"ST 769 7.3.1"}, "forwarding is told by Diversion, not by History-Info"});
    }
  }
  if (passage.body.message) {
    read_iam(*passage.body.message, passage.from, setup, signals, passage.findings);
    // The caller's network reads in-band information from the ACM, so the callee's may authorise it.
    if (!passage.to.speaks_isup() && signals.early_media.empty()) signals.early_media = "supported";
  }
  signals.identity.from_name = passage.hider.hide(signals.identity.from_name);
}

void add_iam(Passage& passage, const Setup& setup) {
  if (!passage.body.message) return passage.add_isup(build_iam(*passage.to.settings, setup, passage.signals), false);
  adapt_iam(*passage.body.message, *passage.to.settings, setup, passage.signals);
  passage.add_isup(std::move(*passage.body.message), true);
}

// From and To stand first among the headers while the peer's rules run, so that those can rewrite them.
CrossedInvite finish_invite(Passage& passage, std::string_view called) {
  std::vector<sip::Header>& headers = passage.content.headers;
  headers.reserve(4);
  headers.push_back({"From", from_value(passage.signals.identity, passage.own_domain, passage.trusted())});
  headers.push_back({"To", '<' + phone_uri(called, passage.to.domain) + '>'});
  Content content = passage.finish();
  CrossedInvite crossed{std::move(content.headers[0].value), std::move(content.headers[1].value), {}};
  content.headers.erase(content.headers.begin(), content.headers.begin() + 2);
  crossed.content = std::move(content);
  return crossed;
}

}  // namespace

std::string caller_in_isup_alone(const Party& from, const sip::Message& invite) {
  if (!from.speaks_isup() || !read_identity(invite).number.empty()) return {};
  const std::vector<sip::Part> parts = sip::readable_parts(invite);
  Findings noted_later;
  const IsupBody body = read_isup(from, {invite, parts}, noted_later);
  const auto calling =
      body.is(isup::Type::iam) ? isup::find_number(*body.message, isup::Code::calling_number) : std::nullopt;
  const bool complete = calling && !calling->flag;
  return complete ? subscriber_number(global_of(*calling)).value_or("") : "";
}

Decision<CrossedInvite> cross_invite(CrossingState& state, const Parties& parties, const Received& invite,
                                     const Routed& routed, Findings& findings) {
  state.emergency = routed.emergency;
  state.clearmode = routed.clearmode;
  Passage passage(state, parties, Side::caller, invite, findings);
  if (auto refusal = check_isup(passage)) return tl::unexpected(std::move(*refusal));
  if (auto refusal = check_other_parts(passage)) return tl::unexpected(std::move(*refusal));
  if (passage.to.speaks_isup() &&
      !(routed.called.starts_with('+') && isup::are_address_signals(routed.called.substr(1)))) {
    return tl::unexpected(Refusal{484, Cause{28}, malformed_isup_rule,
                                  fmt::format("ISUP cannot carry the called number {}", routed.called)});
  }

  const std::string dialled = passage.body.message ? dialled_in(invite.message.request_uri()) : "";
  const Setup setup{dialled, routed.number.empty() ? routed.called : routed.number, routed.called, routed.clearmode,
                    passage.from.international};
  read_invite(passage, routed, setup);
  state.calling = passage.signals.identity.number;
  state.calling_restricted = passage.signals.identity.privacy.restricts();
  state.called = setup.target;
  if (passage.to.speaks_isup()) add_iam(passage, setup);
  return finish_invite(passage, routed.called);
}

}  // namespace varco::policies
