#include "sbc/conformance/notice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sbc/log/text.hpp"

namespace varco::sbc {
namespace {

void add_row(std::string& text, std::string_view label, std::string_view value) {
  if (!value.empty()) text += fmt::format("   {:<11}{}\n", label, value);
}

std::string breach_section(std::size_t number, std::string_view rule, const Breach& breach) {
  const BreachExample& example = breach.example;
  std::string text = fmt::format("\n{}. {}\n", number, rule);
  const std::uint64_t seen = breach.refused + breach.tolerated;
  add_row(text, "Seen", fmt::format("{} time{}; calls refused for it: {}", seen, seen == 1 ? "" : "s", breach.refused));
  add_row(text, "First", iso_time(breach.first));
  add_row(text, "Last", iso_time(breach.last));
  add_row(text, "Example", example.detail);
  add_row(text, "  at", iso_time(example.time));
  add_row(text, "  Call-ID", example.sip_call_id);
  add_row(text, "  calling", example.calling);
  add_row(text, "  called", example.called);
  if (example.status != 0) add_row(text, "  answer", fmt::format("{}, Q.850 cause {}", example.status, example.cause));
  return text;
}

}  // namespace

std::vector<std::pair<std::string, Breach>> most_frequent_first(const PeerConformance& account) {
  std::vector<std::pair<std::string, Breach>> breaches(account.by_rule.begin(), account.by_rule.end());
  std::ranges::stable_sort(breaches, std::greater{},
                           [](const auto& entry) { return entry.second.refused + entry.second.tolerated; });
  return breaches;
}

std::string conformance_notice(const BorderStatus& border, const PeerStatus& peer, const PeerConformance& account,
                               WallTime now) {
  std::vector<std::string> addresses;
  addresses.reserve(peer.addresses.size());
  for (const AddressStatus& address : peer.addresses) addresses.push_back(sip::to_string(address.address));
  std::string text = fmt::format(
      "Notice of error conditions at the interconnection (ST 769, annex A)\n\n"
      "From:    {} ({})\nTo:      {} ({})\nSource:  {}\nPeriod:  {} to {}\n\n",
      border.self, border.domain, peer.operator_name, peer.domain, fmt::join(addresses, ", "), iso_time(account.since),
      iso_time(now));
  if (account.by_rule.empty()) return text + "We detected no error condition in your traffic in this period.\n";

  text +=
      "We detected the conditions below in your traffic. Annex A asks that each be notified to the\n"
      "operator that caused it, and that this operator remove it as soon as possible.\n";
  std::size_t number = 0;
  for (const auto& [rule, breach] : most_frequent_first(account)) text += breach_section(++number, rule, breach);
  return text;
}

}  // namespace varco::sbc
