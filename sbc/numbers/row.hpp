#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "policies/numbering/number_lookup.hpp"

// How a row of any of the three lists is packed.
namespace varco::sbc {

enum class NumberList : std::uint8_t { blocks, ported, subscribers };

inline constexpr std::array number_lists{NumberList::blocks, NumberList::ported, NumberList::subscribers};

std::string_view name_of(NumberList list);

// Up to 12 digits in 48 bits, each digit plus one in four bits from the top. Keys sort as their digits do.
struct NumberKey {
  static constexpr std::size_t most_digits = 12;
  std::uint64_t bits = 0;
  auto operator<=>(const NumberKey&) const = default;
};

std::optional<NumberKey> key_of(std::string_view digits);
std::string digits_of(NumberKey key);

// An operator id in the low 10 bits; above them a routing block or a carrier code. Zero in either is none.
struct RowValue {
  std::uint32_t bits = 0;
  auto operator<=>(const RowValue&) const = default;
};

RowValue pack_row(std::optional<policies::OpId> op_id, std::string_view block_or_carrier);
std::optional<policies::OpId> op_id_in(RowValue value);
policies::PortedNumber as_ported(RowValue value);
policies::SubscriberLine as_subscriber(RowValue value);

struct NumberRow {
  NumberKey key;
  RowValue value;  // empty for a removal
  std::uint32_t line = 0;
};

// The header of the list's CSV file, and one line of it; each ends in a newline.
std::string_view csv_header(NumberList list);
std::string csv_line(NumberList list, const NumberRow& row);

}  // namespace varco::sbc
