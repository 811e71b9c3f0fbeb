#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "policies/numbering/numbers.hpp"

namespace varco::policies {

struct PortedNumber {
  OpId recipient;
  std::string routing_block;  // may be empty
};

struct SubscriberLine {
  std::string preselected_carrier;  // such as "1022"; may be empty
  std::optional<OpId> renter;       // the operator that rents the line wholesale
};

// The three number lists. Numbers are in national form.
class NumberLookup {
 public:
  virtual ~NumberLookup() = default;

  // Who was assigned the longest block that `number` starts with.
  virtual std::optional<OpId> holder(std::string_view number) const = 0;
  virtual std::optional<PortedNumber> ported(std::string_view number) const = 0;
  virtual std::optional<SubscriberLine> subscriber(std::string_view number) const = 0;
};

// The lists of a border that has imported none.
class NoNumbers final : public NumberLookup {
 public:
  std::optional<OpId> holder(std::string_view) const override { return std::nullopt; }
  std::optional<PortedNumber> ported(std::string_view) const override { return std::nullopt; }
  std::optional<SubscriberLine> subscriber(std::string_view) const override { return std::nullopt; }
};

}  // namespace varco::policies
