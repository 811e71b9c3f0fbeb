#include <algorithm>

#include "policies/numbering/global_form.hpp"
#include "policies/numbering/spelling.hpp"
#include "policies/routing/analysis.hpp"
#include "sip/message/syntax.hpp"
#include "sip/message/uri.hpp"

namespace varco::policies::routing {
namespace {

// Text from the wire, short enough for a reason.
std::string_view excerpt(std::string_view text) { return text.substr(0, 80); }

bool is_domain_of(const Operator& owner, std::string_view host) {
  if (host.ends_with('.')) host.remove_suffix(1);
  return sip::equals_ignoring_case(host, owner.domain);
}

bool has_user_phone(std::string_view uri) {
  const std::string_view from_host = uri.substr(uri.find('@') + 1);
  return sip::equals_ignoring_case(sip::parameter(from_host.substr(0, from_host.find('?')), "user").value_or(""),
                                   "phone");
}

bool take_caller(const Analysis& call, std::string_view uri) {
  auto number = global_form(uri);
  if (number) call.result.calling = std::move(*number);
  return number.has_value();
}

void check_asserted_form(const Analysis& call, std::string_view text) {
  const std::string_view user = number_part(text);
  if (sip::starts_with_ignoring_case(text, "sip:") && has_user_phone(text) &&
      user.substr(0, user.find(';')) == call.result.calling.text) {
    return;
  }
  call.slip(clause::calling_number,
            fmt::format("P-Asserted-Identity {} is not sip:+DIGITS@DOMAIN;user=phone", excerpt(text)));
}

tl::expected<void, Refusal> check_host(const Analysis& call, std::string_view host) {
  if (is_domain_of(call.self(), host)) return {};
  if (call.peer().numbering.accept_ip_host && host == call.peer().local_address) return {};
  const auto& operators = call.plan.operators;
  if (std::none_of(operators.begin(), operators.end(),
                   [&](const Operator& each) { return is_domain_of(each, host); })) {
    return malformed(clause::bad_uri, fmt::format("the host {} is no known operator's domain", excerpt(host)));
  }
  call.slip(clause::uri_form, fmt::format("the Request-URI has the domain {}, not {}", host, call.self().domain));
  return {};
}

// ST 769 A.1.1, and the first two cases of A.1.2.
Decision<std::string> read_operator_uri(const Analysis& call) {
  const std::string_view text = call.request.request_uri;
  const auto uri = sip::parse_uri(text);
  if (!uri || uri->scheme != sip::Scheme::sip) {
    return malformed(clause::bad_uri, fmt::format("{} is not a valid sip: URI", excerpt(text)));
  }
  if (uri->user.empty()) return malformed(clause::bad_uri, fmt::format("{} has no number", excerpt(text)));
  auto spelling = read_spelling(uri->user);
  if (!spelling || spelling->separators || spelling->digits.find_first_not_of("0123456789", 1) != std::string::npos) {
    return malformed(clause::bad_uri, fmt::format("{} is not a number: {}", excerpt(uri->user),
                                                  spelling ? "it has a stray character" : spelling.error()));
  }
  if (auto host = check_host(call, uri->host); !host) return tl::make_unexpected(std::move(host.error()));
  if (!spelling->plus) {
    return malformed(clause::bad_number, fmt::format("{} is not in global form: it has no +", excerpt(uri->user)));
  }
  if (!has_user_phone(text)) call.slip(clause::uri_form, "the Request-URI lacks user=phone");
  if (spelling->lower_case && spelling->digits[0] == 'C')
    call.slip(clause::routing_number, "the C of the routing number is in lower case");
  if (spelling->escapes) call.slip(clause::number_form, "the called number has % escapes");
  if (spelling->parameters) call.slip(clause::number_form, "the called number has parameters, which are dropped");
  return std::move(spelling->digits);
}

// Annex A lets a call go on whose destination is clear, and a valid emergency routing number leaves no doubt.
Decision<std::string> excuse_emergency(const Analysis& call, const Refusal& refusal) {
  auto spelling = read_spelling(number_without_context(call.request.request_uri));
  if (!spelling || call.sender().international) return tl::make_unexpected(refusal);
  const auto called = parse_called(spelling->digits, call.known_codes());
  if (!called || !is_emergency(called->service) || called->fields.form == Form::plain)
    return tl::make_unexpected(refusal);
  call.slip(refusal.rule, refusal.reason);
  return std::move(spelling->digits);
}

}  // namespace

void read_caller(const Analysis& call) {
  const RouteRequest& request = call.request;
  const bool national_operator = !call.from_core() && !call.sender().international;
  const auto gives_caller = [&](std::string_view uri) { return take_caller(call, uri); };
  const auto asserted = std::find_if(request.asserted.begin(), request.asserted.end(), gives_caller);
  if (asserted != request.asserted.end()) {
    if (national_operator) check_asserted_form(call, *asserted);
  } else if (!national_operator || call.result.emergency) {
    // ST 769 §7.3.1: between national operators only P-Asserted-Identity counts, but a rescuer wants any number.
    for (const std::string_view uri : request.unasserted) {
      if (gives_caller(uri)) break;
    }
  }
  call.explain(clause::calling_number, [&] {
    const std::string& caller = call.result.calling.text;
    return caller.empty() ? "There is no valid calling number" : "The caller is " + caller;
  });
}

Decision<std::string> read_called_digits(const Analysis& call) {
  if (!call.from_core()) {
    auto digits = read_operator_uri(call);
    return digits ? std::move(digits) : excuse_emergency(call, digits.error());
  }
  const std::string_view uri = call.request.request_uri;
  const bool ignore_context =
      number_part(uri) != number_without_context(uri) && emergency_service_in(uri, call.known_codes().emergency_code);
  auto spelling = read_spelling(ignore_context ? number_without_context(uri) : number_part(uri));
  if (!spelling) {
    return malformed(clause::bad_uri, fmt::format("{} holds no number: {}", excerpt(uri), spelling.error()));
  }
  return std::move(spelling->digits);
}

Decision<CalledNumber> analyse_called(const Analysis& call, std::string_view digits) {
  auto called = parse_called(digits, call.known_codes());
  if (!called) {
    return malformed(clause::bad_number,
                     fmt::format("{} is not valid: {}", excerpt(to_global(digits).text), called.error()));
  }
  call.identify(*called);
  const Format& format = format_of(called->fields.form);
  call.explain(format.rule, [&] {
    const std::string text = user_part(called->fields);
    if (format.form == Form::plain)
      return fmt::format("{} is a plain number; service: {}", text, name_of(called->service));
    return fmt::format("{} is a routing number ({}) for {}", text, format.use, called->fields.number);
  });
  return std::move(*called);
}

}  // namespace varco::policies::routing
