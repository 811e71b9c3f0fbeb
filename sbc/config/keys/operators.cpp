#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "policies/numbering/districts.hpp"
#include "sbc/config/keys/subjects.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc::config {
namespace {

using policies::Operator;

Kind<policies::OpId> op_id() {
  return convert<policies::OpId>(
      where(digits(3, 3, "201"), "three digits from \"200\" to \"999\"",
            [](const std::string& id) { return policies::parse_op_id(id).has_value(); }),
      [](const std::string& id) { return *policies::parse_op_id(id); },
      [](policies::OpId id) { return std::to_string(id.value); });
}

Kind<std::string> routing_block() {
  return where(digits(6, 6, "021234"), "six digits that start with a real or fictitious district, such as \"021234\"",
               policies::is_routing_block);
}

Kind<std::string> mobile_network_code() {
  return where(digits(3, 3, "361"), "three digits that start with 3, such as \"361\"",
               [](const std::string& code) { return code.starts_with('3'); });
}

Kind<std::string> carrier_code() {
  return where(digits(4, 5, "1055"), "10 and two or three digits, such as \"1055\"",
               [](const std::string& code) { return code.starts_with("10"); });
}

Kind<std::string> vpn_code() {
  return where(digits(4, 6, "1494"), "\"1482\", or 149 and one to three digits, such as \"1494\"",
               [](const std::string& code) { return code == "1482" || code.starts_with("149"); });
}

void one_operator_keys(Keys& keys, Operator& entry) {
  keys.add("domain", entry.domain, domain_name(), "Its domain in SIP URIs", required);
  keys.add("op_id", entry.op_id, op_id(), "Its operator id; a foreign carrier has none");
  keys.add("routing_blocks", entry.routing_blocks, list_of(routing_block()),
           "Its blocks for C60, one for each district");
  keys.add("mobile_code", entry.mobile_code, mobile_network_code(), "Its mobile routing code");
  keys.add("voicemail_code", entry.voicemail_code, mobile_network_code(), "Its voicemail routing code");
  keys.add("carrier_codes", entry.carrier_codes, list_of(carrier_code()), "Its 10XY(Z) codes");
  keys.add("vpn_codes", entry.vpn_codes, list_of(vpn_code()), "Its 1482 or 149X(Y(Z)) codes");
  keys.add("international", entry.international, flag(), "A foreign carrier");
  if (!entry.international && !keys.given("op_id")) {
    keys.error("op_id", "is missing", "add it, or set \"international\": true for a foreign carrier");
  }
  for (const char* key : {"op_id", "routing_blocks", "mobile_code", "voicemail_code", "carrier_codes", "vpn_codes"}) {
    if (entry.international && keys.given(key)) {
      keys.error(key, "is only for an Italian operator", "remove it, or remove `international`");
    }
  }
}

// A code tells one operator only if no other code of its sort is the same, or starts with it.
class CodeRegister {
 public:
  explicit CodeRegister(Keys& keys) : keys_(keys) {}

  void add(const Operator& owner, std::string_view member, const std::string& code) {
    if (code.empty()) return;
    const std::string key = fmt::format("operators.{}.{}", owner.name, member);
    for (const auto& [other, other_key] : codes_) {
      if (!code.starts_with(other) && !other.starts_with(code)) continue;
      keys_.error(key, fmt::format("\"{}\" cannot be told from \"{}\" of {}", code, other, other_key),
                  "correct one of them");
      return;
    }
    codes_.emplace(code, key);
  }

 private:
  Keys& keys_;
  std::map<std::string, std::string> codes_;
};

void check_codes(Keys& keys, const std::vector<Operator>& operators) {
  CodeRegister ids(keys);
  CodeRegister codes(keys);
  for (const Operator& each : operators) {
    if (each.op_id) ids.add(each, "op_id", std::to_string(each.op_id->value));
    codes.add(each, "mobile_code", each.mobile_code);
    codes.add(each, "voicemail_code", each.voicemail_code);
    for (const auto& block : each.routing_blocks) codes.add(each, "routing_blocks", block);
    for (const auto& code : each.carrier_codes) codes.add(each, "carrier_codes", code);
    for (const auto& code : each.vpn_codes) codes.add(each, "vpn_codes", code);
  }
}

void check_domains(Keys& keys, const std::vector<Operator>& operators) {
  for (auto later = operators.begin(); later != operators.end(); ++later) {
    const auto earlier = std::find_if(operators.begin(), later, [&](const Operator& each) {
      return sip::equals_ignoring_case(each.domain, later->domain);
    });
    if (earlier == later) continue;
    keys.warn(fmt::format("operators.{}.domain", later->name), "is also the domain of " + earlier->name,
              "give each operator its own, unless they share a network");
  }
}

}  // namespace

void operator_keys(Keys& keys, Config& config) {
  auto& plan = config.routing;
  const bool has_self =
      keys.add("self", plan.self, name_in("operators"), "Our own operator. Its peers are our core", required);
  const auto one_operator = [&](Keys& entry, const std::string& name) {
    one_operator_keys(entry, plan.operators.emplace_back(Operator{.name = name}));
  };
  keys.table("operators", "Every operator that a call may be routed to", one_operator, required);
  check_codes(keys, plan.operators);
  check_domains(keys, plan.operators);
  if (has_self && plan.self < plan.operators.size() && plan.operators[plan.self].international) {
    keys.error("self", "is a foreign carrier", "name the Italian operator that runs this border");
  }
}

}  // namespace varco::sbc::config
