#include <algorithm>

#include "policies/routing/analysis.hpp"

namespace varco::policies::routing {
namespace {

Decision<std::optional<OpId>> network_of_block(const Analysis& call, const RoutingNumber& fields) {
  const std::string& block = fields.code;
  if (block.empty()) {
    const auto ported = porting_of(call, fields.number, clause::geographic);
    return ported ? std::optional(ported->recipient) : std::nullopt;
  }
  for (const Operator& each : call.plan.operators) {
    const auto& blocks = each.routing_blocks;
    if (std::find(blocks.begin(), blocks.end(), block) != blocks.end()) return each.op_id;
  }
  if (const auto holder = holder_of(call, block, clause::routing_block)) return holder;
  const auto ported = porting_of(call, fields.number, clause::geographic);
  if (ported && ported->routing_block == block) return ported->recipient;
  // Without blocks of our own, we cannot tell that this one is not ours.
  if (call.from_core() || call.self().routing_blocks.empty()) return std::nullopt;
  return malformed(clause::bad_number, fmt::format("block {} is assigned to no known operator", block));
}

Decision<std::optional<OpId>> network_of_id(const Analysis& call, const CalledNumber& called) {
  const RoutingNumber& fields = called.fields;
  // The lists name many operators that the configuration need not.
  if (call.operator_of(fields.op_id) != nullptr || call.numbers.holder(fields.number) == fields.op_id ||
      server_of(call, fields.number, clause_for(called.service)) == fields.op_id) {
    return fields.op_id;
  }
  return malformed(clause::bad_number,
                   fmt::format("operator id {} is assigned to no known operator", fields.op_id.value));
}

}  // namespace

std::optional<OpId> holder_of(const Analysis& call, std::string_view number, Rule rule) {
  const auto holder = call.numbers.holder(number);
  call.explain(rule, [&] { return fmt::format("The blocks list gives {} to {}", number, call.describe(holder)); });
  return holder;
}

std::optional<PortedNumber> porting_of(const Analysis& call, std::string_view number, Rule rule) {
  auto ported = call.numbers.ported(number);
  call.explain(rule, [&] {
    return ported ? fmt::format("{} is ported to {}", number, call.describe(ported->recipient))
                  : fmt::format("{} is not in the ported list", number);
  });
  return ported;
}

std::optional<OpId> server_of(const Analysis& call, std::string_view number, Rule rule) {
  if (const auto ported = porting_of(call, number, rule)) return ported->recipient;
  return holder_of(call, number, rule);
}

std::optional<OpId> short_code_server(const Analysis& call, const CalledNumber& called) {
  const auto holder = holder_of(call, called.fields.number, clause::emergency);
  if (holder || !is_emergency(called.service) || called.fields.number == "112") return holder;
  return holder_of(call, "112", clause::emergency);  // ST 769 §6.6.1: one network serves all emergency services
}

Decision<std::optional<OpId>> named_network(const Analysis& call, const CalledNumber& called) {
  switch (format_of(called.fields.form).fields[0]) {
    case Field::district:
      return short_code_server(call, called);
    case Field::op_id:
      return network_of_id(call, called);
    case Field::block:
      return network_of_block(call, called.fields);
    default: {
      const Operator* owner = code_owner(called.fields, call.plan.operators);
      return owner != nullptr ? owner->op_id : std::nullopt;
    }
  }
}

}  // namespace varco::policies::routing
