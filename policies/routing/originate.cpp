#include "policies/numbering/sos.hpp"
#include "policies/routing/analysis.hpp"

namespace varco::policies::routing {
namespace {

Decision<Destination> originate_digits(const Analysis& call, std::string_view digits, const SubscriberLine& line);

Decision<Destination> call_sos(const Analysis& call, const SosService& sos) {
  call.explain(clause::emergency_urn, [&] {
    return fmt::format("The URN stands for {}{}", sos.code, sos.ecall == Ecall::no ? "" : ", as an eCall");
  });
  if (sos.ecall == Ecall::no) return originate_digits(call, sos.code, {});
  const CalledNumber called{{.number = std::string(sos.code), .manual = sos.ecall == Ecall::manual},
                            Kind::european_emergency,
                            Service::ecall};
  call.identify(called);
  return resolve(call, called);
}

bool is_emergency_code(const Analysis& call, std::string_view digits) {
  return routing::is_emergency_code(digits, call.plan.numbering.disabled_emergency_number);
}

std::string_view without_country_code(std::string_view digits) {
  return digits.starts_with("0039") && !digits.starts_with("003900") ? digits.substr(4) : digits;
}

// An emergency code behind 10XY(Z), C10XY(Z), C11XY(Z) or a C12 id that no configured operator has.
std::optional<std::string_view> emergency_behind_unknown_code(const Analysis& call, std::string_view digits) {
  if (is_emergency_code(call, digits)) return std::nullopt;
  const std::size_t shortest = digits.starts_with('C') ? 5 : 4;
  for (std::size_t length = shortest; length <= shortest + 1 && length < digits.size(); ++length) {
    const std::string_view rest = without_country_code(digits.substr(length));
    if (is_emergency_code(call, rest)) return rest;
  }
  return std::nullopt;
}

// The digits inside our own carrier code or C12 id, and an emergency code inside anybody's.
std::optional<std::string_view> unwrap(const Analysis& call, std::string_view digits) {
  bool code_is_known = false;
  const auto inside = [&](const RoutingNumber& wrapper, bool ours) -> std::optional<std::string_view> {
    const std::string prefix = user_part(wrapper).substr(3);
    if (!digits.starts_with(prefix) || digits.size() == prefix.size()) return std::nullopt;
    code_is_known = true;
    const std::string_view rest = without_country_code(digits.substr(prefix.size()));
    return all_digits(rest) && (ours || is_emergency_code(call, rest)) ? std::optional(rest) : std::nullopt;
  };
  if (!digits.starts_with("10") && !digits.starts_with("C1")) return std::nullopt;
  for (const Operator& each : call.plan.operators) {
    const bool ours = &each == &call.self();
    if (each.op_id && digits.starts_with("C12")) {
      if (const auto rest = inside({.form = Form::c12, .op_id = *each.op_id}, ours)) return rest;
    }
    for (const std::string& code : each.carrier_codes) {
      for (const Form form : {Form::selection, Form::c10, Form::c11}) {
        if (const auto rest = inside({.form = form, .code = code}, ours)) return rest;
      }
    }
  }
  return code_is_known ? std::nullopt : emergency_behind_unknown_code(call, digits);
}

SubscriberLine line_of_caller(const Analysis& call) {
  const std::string_view caller = call.result.calling.text;
  if (!caller.starts_with("+39")) return {};
  return call.numbers.subscriber(caller.substr(3)).value_or(SubscriberLine{});
}

// ST 769 §6.5: the digits go unchecked.
Decision<Destination> to_renter(const Analysis& call, std::string_view digits, OpId renter) {
  const Format& format = format_of(Form::c12);
  const CalledNumber called{
      {.form = Form::c12, .number = std::string(digits), .op_id = renter}, {}, Service::line_rental};
  call.identify(called);
  call.explain(clause::line_rental,
               [&] { return fmt::format("The caller's line is rented by {}", call.describe(renter)); });
  if (digits.size() > format.longest) {
    return malformed(format.rule, fmt::format("C12 carries at most {} digits, not {}", format.longest, digits.size()));
  }
  return Destination{.number = called.fields, .network = renter, .rule = format.rule};
}

// ST 769 §6.3 and ST 763-15 §6.1: services are never preselected.
std::optional<Destination> to_preselected_carrier(const Analysis& call, const CalledNumber& dialled,
                                                  const std::string& code) {
  const bool eligible =
      dialled.kind == Kind::geographic || dialled.kind == Kind::mobile || dialled.kind == Kind::international;
  if (code.empty() || !eligible) return std::nullopt;
  const CalledNumber called{
      {.form = Form::c10, .number = dialled.fields.number, .code = code}, dialled.kind, Service::carrier_preselection};
  const Operator* carrier = code_owner(called.fields, call.plan.operators);
  if (carrier == &call.self()) return std::nullopt;
  call.identify(called);
  call.explain(clause::carrier, [&] { return fmt::format("The caller's line is preselected to carrier {}", code); });
  return Destination{.number = called.fields,
                     .network = carrier != nullptr ? carrier->op_id : std::nullopt,
                     .rule = format_of(Form::c10).rule};
}

Decision<Destination> as_stated(const Analysis& call, const CalledNumber& called) {
  const RoutingNumber& fields = called.fields;
  if ((fields.form == Form::c98 || fields.form == Form::c94) && is_reserved(fields.origin)) {
    return malformed(clause::bad_number,
                     fmt::format("the origin's operator id {:03} is reserved", fields.origin.value));
  }
  const auto network = named_network(call, called);
  if (!network) return tl::make_unexpected(network.error());
  if (!call.is_us(*network)) {
    // A dialled carrier code may still become C11.
    return Destination{.number = fields,
                       .network = *network,
                       .rule = format_of(fields.form).rule,
                       .verbatim = fields.form != Form::selection};
  }
  if (format_of(fields.form).delivery == Delivery::whole) return deliver(call, called);
  // It names us, so the lists have the last word: the number may have been ported out.
  const Destination listed = resolve(call, {{.number = fields.number}, called.kind, called.service});
  return listed.network ? listed : deliver(call, called);
}

// Whether a subscriber could have dialled it, as against a routing number that only the core can state.
bool is_dialled(const Analysis& call, std::string_view digits) {
  if (!all_digits(digits)) return false;
  const auto called = parse_called(digits, call.known_codes());
  return !called || (called->fields.form != Form::zero180 && called->fields.form != Form::mobile);
}

Decision<Destination> originate_digits(const Analysis& call, std::string_view digits, const SubscriberLine& line) {
  if (const auto inner = unwrap(call, digits)) {
    call.explain(clause::carrier, [&] {
      return fmt::format("{} is unwrapped and analysed afresh, without the caller's line profile", *inner);
    });
    return originate_digits(call, *inner, {});
  }
  if (line.renter && !call.is_us(line.renter) && !is_emergency_code(call, digits) && is_dialled(call, digits)) {
    return to_renter(call, digits, *line.renter);
  }
  const auto called = analyse_called(call, digits);
  if (!called) return tl::make_unexpected(called.error());
  if (called->fields.form != Form::plain) return as_stated(call, *called);
  if (auto carrier = to_preselected_carrier(call, *called, line.preselected_carrier)) return std::move(*carrier);
  return resolve(call, *called);
}

}  // namespace

Decision<Destination> originate(const Analysis& call) {
  read_caller(call);
  if (const auto sos = sos_service(call.request.request_uri, call.plan.numbering.disabled_emergency_number)) {
    return call_sos(call, *sos);
  }
  const auto digits = read_called_digits(call);
  if (!digits) return tl::make_unexpected(digits.error());
  return originate_digits(call, *digits, line_of_caller(call));
}

}  // namespace varco::policies::routing
