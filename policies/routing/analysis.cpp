#include "policies/routing/analysis.hpp"

namespace varco::policies::routing {

const Operator* Analysis::operator_of(std::optional<OpId> id) const {
  for (const Operator& each : plan.operators) {
    if (id && each.op_id == id) return &each;
  }
  return nullptr;
}

std::string Analysis::describe(std::optional<OpId> id) const {
  if (!id) return "nobody";
  const Operator* known = operator_of(id);
  return known != nullptr ? fmt::format("{} ({})", known->name, id->value) : fmt::format("operator {}", id->value);
}

void Analysis::slip(Rule rule, std::string detail) const {
  explain(rule, [&] { return fmt::format("Counted against {}, and the call goes on: {}", peer().name, detail); });
  result.findings.push_back({rule, std::move(detail)});
}

void Analysis::identify(const CalledNumber& called) const {
  const RoutingNumber& fields = called.fields;
  result.service = called.service;
  result.emergency = is_emergency(called.service) && !sender().international;
  const bool code_is_dialled = fields.form == Form::vpn || fields.form == Form::voicemail;
  result.called = code_is_dialled ? GlobalNumber{user_part(fields)} : to_global(fields.number);
}

}  // namespace varco::policies::routing
