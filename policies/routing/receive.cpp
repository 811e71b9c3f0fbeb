#include "policies/numbering/districts.hpp"
#include "policies/routing/analysis.hpp"

namespace varco::policies::routing {
namespace {

tl::unexpected<Refusal> database_mismatch(const Analysis& call, const CalledNumber& called, OpId server) {
  return unavailable(clause::mismatch, fmt::format("database mismatch: {} was sent to us, but {} serves it",
                                                   called.fields.number, call.describe(server)));
}

// The routing number names us.
Decision<Destination> terminate(const Analysis& call, const CalledNumber& called) {
  const std::string& number = called.fields.number;
  const Rule rule = clause_for(called.service);
  const Field first = format_of(called.fields.form).fields[0];
  const bool lists_apply =
      first == Field::block || first == Field::mobile_code || (first == Field::op_id && called.kind);
  if (!lists_apply) return deliver(call, called);

  const auto ported = porting_of(call, number, rule);
  if (ported && call.is_us(ported->recipient)) return deliver(call, called);
  const auto holder = holder_of(call, number, rule);
  if (ported && called.fields.form == Form::c59 && (!holder || call.is_us(holder)))
    return onward(call, called, *ported);
  const auto server = ported ? ported->recipient : holder;
  if (server && !call.is_us(server)) return database_mismatch(call, called, *server);
  return deliver(call, called);
}

// The origin's id steers nothing (ST 769 §6.1.6, §6.6.1), so only a reserved one outside an emergency ends the call.
tl::expected<void, Refusal> check_origin(const Analysis& call, const RoutingNumber& fields) {
  const bool has_origin =
      fields.form == Form::c97 || fields.form == Form::c96 || fields.form == Form::c98 || fields.form == Form::c94;
  if (!has_origin || !is_reserved(fields.origin)) return {};
  std::string fault = fmt::format("the origin's operator id {:03} is reserved", fields.origin.value);
  if (!call.result.emergency) return malformed(clause::bad_number, std::move(fault));
  call.slip(clause::emergency, std::move(fault));
  return {};
}

void note_slips(const Analysis& call, const RoutingNumber& fields) {
  if (fields.form == Form::c11 && !call.peer().numbering.district_selection) {
    call.slip(clause::same_district, "C11 was not agreed with this peer");
  }
  const std::string_view district = fields.form == Form::c60 ? district_of(fields.code) : std::string_view();
  if (!district.empty() && district != district_of(fields.number)) {
    call.slip(clause::routing_block, fmt::format("block {} is not in the district of {}", fields.code, fields.number));
  }
}

Destination in_transit(const Analysis& call, const CalledNumber& called, std::optional<OpId> network) {
  call.explain(clause::transit, [] { return "We are the transit network: the digits stay as they are"; });
  return {.number = called.fields, .network = network, .rule = clause::uri_form, .verbatim = true};
}

Decision<Destination> receive_routing_number(const Analysis& call, const CalledNumber& called) {
  const RoutingNumber& fields = called.fields;
  const bool transit = call.peer().numbering.transit;
  if (call.sender().international && format_of(fields.form).delivery == Delivery::whole &&
      fields.form != Form::voicemail) {
    return unavailable(clause::from_abroad, fmt::format("{} calls are not taken from abroad", name_of(called.service)));
  }
  if (auto origin = check_origin(call, fields); !origin) return tl::make_unexpected(std::move(origin.error()));
  note_slips(call, fields);
  // The short C60 names nobody: a peer without transit can only mean us.
  if (fields.form == Form::c60 && fields.code.empty() && !transit) return terminate(call, called);

  const auto network = named_network(call, called);
  if (!network) return tl::make_unexpected(network.error());
  if (!*network || call.is_us(*network)) return terminate(call, called);
  if (!transit) {
    std::string fault = fmt::format("{} is for {}, and {} has no transit", user_part(fields), call.describe(*network),
                                    call.peer().name);
    if (!call.result.emergency || *network == call.sender().op_id)
      return malformed(clause::wrong_network, std::move(fault));
    call.slip(clause::wrong_network, std::move(fault));
  }
  return in_transit(call, called, *network);
}

// ST 769 §6.2.5: a national network may hand a call from abroad to the donor as it got it.
bool has_foreign_caller(const Analysis& call) {
  const std::string& caller = call.result.calling.text;
  return !caller.empty() && !caller.starts_with("+39");
}

// ST 769 §6.2.2: a national network makes its own query for a mobile number, unless the call began abroad. A roaming
// Italian's does too.
bool we_query_mobile(const Analysis& call, std::string_view number) {
  if (call.sender().international) return true;
  const bool may_be_abroad = has_foreign_caller(call) || call.result.calling.text.starts_with("+393");
  return may_be_abroad && call.is_us(call.numbers.holder(number));
}

bool may_come_plain(const Analysis& call, const CalledNumber& called) {
  const bool we_resolve = call.sender().international || call.peer().numbering.triggering;
  switch (called.service) {
    case Service::geographic:
    case Service::mobile:
    case Service::international:
      return true;
    case Service::non_geographic:
      return we_resolve || is_customer_care(call.peer(), called.fields.number);
    case Service::nomadic:
      return we_resolve || has_foreign_caller(call);
    case Service::dial_up:
    case Service::donation:
      return we_resolve;
    case Service::telegram:
      return call.peer().numbering.triggering;
    case Service::mass_calling:
      return call.sender().international;  // ST 769 §6.2.4: 894 has no triggering
    default:
      return false;
  }
}

Decision<Destination> receive_plain(const Analysis& call, const CalledNumber& called) {
  const std::string text = user_part(called.fields);
  if (!may_come_plain(call, called)) {
    return malformed(clause::bad_number,
                     fmt::format("the {} number {} needs a routing number", name_of(called.service), text));
  }
  const bool abroad = called.service == Service::international;
  const bool we_resolve = !abroad && (called.service != Service::mobile || we_query_mobile(call, called.fields.number));
  Destination destination;
  if (we_resolve) {
    destination = resolve(call, called);
  } else if (!abroad) {
    destination.network = server_of(call, called.fields.number, clause::mobile);
  }
  if (!abroad && (!destination.network || call.is_us(destination.network))) {
    return destination.verbatim ? destination : deliver(call, called);
  }
  const bool as_donor = destination.resolved && call.is_us(call.numbers.holder(called.fields.number));
  const bool back_to_sender = !abroad && !destination.resolved && destination.network == call.sender().op_id;
  if (!as_donor && !back_to_sender && !call.peer().numbering.transit) {
    return unavailable(
        clause::bad_number,
        fmt::format("{} is {}, and {} has no transit", text,
                    abroad ? "abroad" : "a number of " + call.describe(destination.network), call.peer().name));
  }
  if (we_resolve && (destination.resolved || destination.number.form != Form::plain)) return destination;
  return in_transit(call, called, destination.network);
}

}  // namespace

Decision<Destination> receive(const Analysis& call) {
  const auto called =
      read_called_digits(call).and_then([&](const std::string& digits) { return analyse_called(call, digits); });
  read_caller(call);
  if (!called) return tl::make_unexpected(called.error());
  return called->fields.form == Form::plain ? receive_plain(call, *called) : receive_routing_number(call, *called);
}

}  // namespace varco::policies::routing
