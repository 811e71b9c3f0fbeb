#pragma once

#include <functional>
#include <map>

#include "policies/numbering/number_lookup.hpp"

namespace varco::policies::test {

// The three lists of examples/, in memory.
struct ExampleLists final : NumberLookup {
  template <typename Value>
  using List = std::map<std::string, Value, std::less<>>;

  List<OpId> blocks{{"021234", {201}}, {"065551", {201}},  {"0815550", {201}}, {"0121555", {201}}, {"061234", {202}},
                    {"027770", {202}}, {"028880", {203}},  {"029990", {204}},  {"331", {201}},     {"335", {202}},
                    {"347", {203}},    {"5510000", {201}}, {"5520000", {202}}, {"800100", {201}},  {"800200", {202}},
                    {"800300", {203}}, {"803123", {202}},  {"848200", {202}},  {"199300", {203}},  {"8941", {202}},
                    {"702200", {202}}, {"45561", {202}},   {"45571", {204}},   {"186", {202}},     {"112", {202}},
                    {"113", {202}},    {"114", {202}},     {"115", {202}},     {"118", {202}},     {"1530", {202}},
                    {"1515", {202}},   {"116000", {201}}};
  List<PortedNumber> portings{{"0212340001", {{203}}}, {"0212340002", {{202}, "032500"}},
                              {"0612340001", {{201}}}, {"3351110001", {{203}}},
                              {"3351110002", {{201}}}, {"3311110001", {{202}}},
                              {"5510000001", {{203}}}, {"5520000001", {{201}}},
                              {"800200001", {{203}}},  {"800200002", {{201}}},
                              {"800100001", {{202}}}};
  List<SubscriberLine> lines{{"0212341000", {"1022"}}, {"0212342000", {"", OpId{203}}}};

  std::optional<OpId> holder(std::string_view number) const override {
    for (; !number.empty(); number.remove_suffix(1)) {
      if (const auto found = find(blocks, number)) return found;
    }
    return std::nullopt;
  }
  std::optional<PortedNumber> ported(std::string_view number) const override { return find(portings, number); }
  std::optional<SubscriberLine> subscriber(std::string_view number) const override { return find(lines, number); }

 private:
  template <typename Value>
  static std::optional<Value> find(const List<Value>& list, std::string_view number) {
    const auto found = list.find(number);
    return found == list.end() ? std::nullopt : std::optional(found->second);
  }
};

}  // namespace varco::policies::test
