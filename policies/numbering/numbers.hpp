#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace varco::policies {

// The three-digit id of an Italian operator (ST 769 §6.1.1).
struct OpId {
  std::uint16_t value = 0;
  auto operator<=>(const OpId&) const = default;
};

constexpr bool is_reserved(OpId id) { return id.value < 200; }  // ST 769 A.1.2, note 31

// Three digits, outside the reserved 0xx and 1xx.
std::optional<OpId> parse_op_id(std::string_view text);

// The code of a telephone district, with its 0: "02", "081", "0121".
struct District {
  std::string code;
  auto operator<=>(const District&) const = default;
};

// An E.164 number with its plus sign: "+390612345678". Empty for no number.
struct GlobalNumber {
  std::string text;
  auto operator<=>(const GlobalNumber&) const = default;
};

bool all_digits(std::string_view text);  // false for no text

}  // namespace varco::policies
