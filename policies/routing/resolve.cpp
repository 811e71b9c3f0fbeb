#include <algorithm>

#include "policies/numbering/districts.hpp"
#include "policies/routing/analysis.hpp"

namespace varco::policies::routing {
namespace {

Destination towards(std::optional<OpId> network, RoutingNumber number) {
  const Rule rule = format_of(number.form).rule;
  return {.number = std::move(number), .network = network, .rule = rule};
}

Destination without_operator(const CalledNumber& called) {
  return {.number = called.fields, .rule = clause_for(called.service), .unresolved = true};
}

std::string block_for(const Analysis& call, std::string_view number, const PortedNumber& ported) {
  if (!ported.routing_block.empty()) return ported.routing_block;
  if (const Operator* recipient = call.operator_of(ported.recipient)) {
    for (const std::string& block : recipient->routing_blocks) {
      if (district_of(block) == district_of(number)) return block;
    }
  }
  call.explain(clause::number_form,
               [] { return "The recipient has no known block in this district: C60 goes without one"; });
  return {};
}

// ST 769 §6.2: only the donor of a geographic or nomadic number looks for its recipient.
Destination by_onward_routing(const Analysis& call, const CalledNumber& called) {
  const std::string& number = called.fields.number;
  const Rule rule = clause_for(called.service);
  const auto ported = porting_of(call, number, rule);
  if (ported && call.is_us(ported->recipient)) return deliver(call, called);
  const auto holder = holder_of(call, number, rule);
  if (call.is_us(holder)) return ported ? onward(call, called, *ported) : deliver(call, called);
  if (called.kind == Kind::geographic) return {.number = called.fields, .network = holder, .rule = rule};
  if (!holder) return without_operator(called);
  return towards(holder, {.form = Form::c59, .number = number, .op_id = *holder});
}

Form service_form(const Analysis& call, const CalledNumber& called) {
  if (called.kind == Kind::mass_calling) return Form::c82;
  if (called.kind == Kind::telegram) return Form::c98;
  if (called.kind != Kind::dial_up) return Form::c80;
  const auto listed = [&](const std::vector<std::string>& prefixes) {
    return std::any_of(prefixes.begin(), prefixes.end(),
                       [&](const std::string& prefix) { return called.fields.number.starts_with(prefix); });
  };
  if (listed(call.plan.numbering.c71_prefixes)) return Form::c71;
  return listed(call.plan.numbering.c72_prefixes) ? Form::c72 : Form::c70;
}

Destination to_mobile_network(const Analysis& call, const CalledNumber& called, std::optional<OpId> server) {
  const Operator* network = call.operator_of(server);
  if (network == nullptr || network->mobile_code.empty()) {
    call.explain(clause::number_form, [] { return "No mobile routing code is known for it, so it goes plain"; });
    return {.number = called.fields, .network = server, .rule = clause::mobile};
  }
  return towards(server, {.form = Form::mobile, .number = called.fields.number, .code = network->mobile_code});
}

Destination to_server(const Analysis& call, const CalledNumber& called, std::optional<OpId> server) {
  if (call.is_us(server)) return deliver(call, called);
  if (called.kind == Kind::mobile) return to_mobile_network(call, called, server);
  if (!server) return without_operator(called);
  const OpId origin = call.sender().op_id.value_or(call.self().op_id.value_or(OpId{}));
  return towards(
      server, {.form = service_form(call, called), .number = called.fields.number, .op_id = *server, .origin = origin});
}

// ST 769 §6.2.2 and §6.2.4; ST 763-14 §6.2.
Destination by_all_call_query(const Analysis& call, const CalledNumber& called) {
  const Rule rule = clause_for(called.service);
  const auto ported = porting_of(call, called.fields.number, rule);
  Destination destination =
      to_server(call, called, ported ? ported->recipient : holder_of(call, called.fields.number, rule));
  destination.resolved = ported.has_value();
  return destination;
}

std::string_view district_of_caller(const Analysis& call) {
  const std::string_view caller = call.result.calling.text;
  const std::string_view own = caller.starts_with("+390") ? district_of(caller.substr(3)) : std::string_view();
  const std::string_view district = own.empty() ? call.plan.numbering.default_district.code : own;
  call.explain(clause::emergency, [&] {
    return fmt::format("The district is {}, {}", district, own.empty() ? "from default_district" : "the caller's");
  });
  return district;
}

Form district_form(const Analysis& call, const CalledNumber& called, std::string_view district) {
  if (called.service == Service::ecall) return Form::c96;
  // The test codes try NUE out in a district that has yet to move to it (ST 769 §6.6.1).
  if (called.kind == Kind::nue_test) return Form::c97;
  const auto& outside = call.plan.numbering.non_nue_districts;
  const bool has_nue =
      std::none_of(outside.begin(), outside.end(), [&](const District& each) { return each.code == district; });
  return has_nue && format_of(Form::c97).carries.has(*called.kind) ? Form::c97 : Form::c99;
}

Destination by_district(const Analysis& call, const CalledNumber& called) {
  const std::string_view district = district_of_caller(call);
  return towards(short_code_server(call, called), {.form = district_form(call, called, district),
                                                   .number = called.fields.number,
                                                   .code = std::string(district),
                                                   .origin = call.self().op_id.value_or(OpId{}),
                                                   .manual = called.fields.manual});
}

}  // namespace

Rule clause_for(Service service) {
  switch (service) {
    case Service::geographic:
      return clause::geographic;
    case Service::mobile:
    case Service::voicemail:
      return clause::mobile;
    case Service::nomadic:
      return clause::nomadic;
    case Service::international:
      return clause::number_form;
    case Service::public_utility:
    case Service::emergency:
    case Service::ecall:
      return clause::emergency;
    case Service::carrier_selection:
    case Service::carrier_preselection:
      return clause::carrier;
    case Service::line_rental:
      return clause::line_rental;
    case Service::vpn:
      return clause::vpn;
    default:
      return clause::non_geographic;
  }
}

Destination resolve(const Analysis& call, const CalledNumber& plain) {
  switch (plain.service) {
    case Service::international:
      return towards(std::nullopt, plain.fields);
    case Service::geographic:
    case Service::nomadic:
      return by_onward_routing(call, plain);
    case Service::public_utility:
    case Service::emergency:
    case Service::ecall:
      return by_district(call, plain);
    default:
      return by_all_call_query(call, plain);
  }
}

Destination onward(const Analysis& call, const CalledNumber& called, const PortedNumber& ported) {
  const std::string& number = called.fields.number;
  call.explain(clause_for(called.service), [] { return "We are the donor, and route onward to the recipient"; });
  Destination destination =
      called.kind == Kind::nomadic
          ? towards(ported.recipient, {.form = Form::c50, .number = number, .op_id = ported.recipient})
          : towards(ported.recipient, {.form = Form::c60, .number = number, .code = block_for(call, number, ported)});
  destination.resolved = true;
  return destination;
}

Destination deliver(const Analysis& call, const CalledNumber& called) {
  const Rule rule = clause_for(called.service);
  const bool whole = format_of(called.fields.form).delivery == Delivery::whole;
  call.explain(rule, [&] {
    return whole ? "The call is for our core, which gets every field"
                 : "The call is for our core, which gets the global number";
  });
  return {.number = whole ? called.fields : RoutingNumber{.number = called.fields.number},
          .network = call.self().op_id,
          .rule = rule,
          .verbatim = true};
}

}  // namespace varco::policies::routing
