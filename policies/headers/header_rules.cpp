#include "policies/headers/header_rules.hpp"

#include <string>

#include "sip/message/syntax.hpp"

namespace varco::policies {
namespace {

bool applies(const HeaderRule& rule, MessageKind kind) {
  const auto excluded = kind.is_response ? HeaderRule::Messages::requests : HeaderRule::Messages::responses;
  return rule.messages != excluded && (rule.method.empty() || rule.method == kind.method);
}

bool matches(const HeaderRule& rule, const sip::Header& header) {
  return sip::equals_ignoring_case(header.name, rule.header) && header.value.find(rule.match) != std::string::npos;
}

std::string rewritten(const HeaderRule& rule, std::string_view value) {
  if (rule.match.empty()) return rule.value;
  std::string result;
  for (std::size_t at = value.find(rule.match); at != std::string_view::npos; at = value.find(rule.match)) {
    result.append(value.substr(0, at)).append(rule.value);
    value.remove_prefix(at + rule.match.size());
  }
  return result.append(value);
}

}  // namespace

void apply_header_rules(std::span<const HeaderRule> rules, MessageKind kind, std::vector<sip::Header>& headers) {
  for (const HeaderRule& rule : rules) {
    if (!applies(rule, kind)) continue;
    switch (rule.action) {
      case HeaderRule::Action::add:
        headers.push_back({rule.header, rule.value});
        break;
      case HeaderRule::Action::remove:
        std::erase_if(headers, [&rule](const sip::Header& header) { return matches(rule, header); });
        break;
      case HeaderRule::Action::rewrite:
        for (sip::Header& header : headers) {
          if (matches(rule, header)) header.value = rewritten(rule, header.value);
        }
        break;
    }
  }
}

}  // namespace varco::policies
