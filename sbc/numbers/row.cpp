#include "sbc/numbers/row.hpp"

#include <fmt/core.h>

#include "sbc/numbers/cells.hpp"

namespace varco::sbc {
namespace {

constexpr unsigned op_id_bits = 10;
constexpr unsigned first_digit_shift = 44;

std::uint32_t code_in(RowValue value) { return value.bits >> op_id_bits; }

}  // namespace

std::string_view name_of(NumberList list) {
  constexpr std::array<std::string_view, 3> names{"blocks", "ported", "subscribers"};
  return names.at(static_cast<std::size_t>(list));
}

std::optional<NumberKey> key_of(std::string_view digits) {
  if (digits.size() > NumberKey::most_digits || !policies::all_digits(digits)) return std::nullopt;
  NumberKey key;
  for (std::size_t i = 0; i < digits.size(); ++i) {
    key.bits |= static_cast<std::uint64_t>(digits[i] - '0' + 1) << (first_digit_shift - 4 * i);
  }
  return key;
}

std::string digits_of(NumberKey key) {
  std::string digits;
  for (std::size_t i = 0; i < NumberKey::most_digits; ++i) {
    const auto nibble = key.bits >> (first_digit_shift - 4 * i) & 0xFU;
    if (nibble == 0) break;
    digits += static_cast<char>('0' + nibble - 1);
  }
  return digits;
}

RowValue pack_row(std::optional<policies::OpId> op_id, std::string_view block_or_carrier) {
  std::uint32_t code = 0;
  for (const char digit : block_or_carrier) code = code * 10 + static_cast<std::uint32_t>(digit - '0');
  return {code << op_id_bits | op_id.value_or(policies::OpId{}).value};
}

std::optional<policies::OpId> op_id_in(RowValue value) {
  const auto id = static_cast<std::uint16_t>(value.bits & ((1U << op_id_bits) - 1));
  return id == 0 ? std::nullopt : std::optional(policies::OpId{id});
}

policies::PortedNumber as_ported(RowValue value) {
  return {op_id_in(value).value_or(policies::OpId{}), code_in(value) == 0 ? "" : '0' + std::to_string(code_in(value))};
}

policies::SubscriberLine as_subscriber(RowValue value) {
  return {code_in(value) == 0 ? "" : std::to_string(code_in(value)), op_id_in(value)};
}

std::string_view csv_header(NumberList list) {
  constexpr std::array<std::string_view, 3> headers{"prefix,op_id\n", "number,op_id,routing_block\n",
                                                    "number,preselected_carrier,wlr_op_id\n"};
  return headers.at(static_cast<std::size_t>(list));
}

std::string csv_line(NumberList list, const NumberRow& row) {
  const auto id = op_id_in(row.value);
  const std::string op_id = id ? std::to_string(id->value) : "";
  std::string number = digits_of(row.key);
  // Some would read as damaged without their country code: the mobile block 3933123, the service 19612.
  if (read_number_cell(list, number) != number) number.insert(0, "+39");
  if (list == NumberList::blocks) return fmt::format("{},{}\n", number, op_id);
  if (list == NumberList::ported) return fmt::format("{},{},{}\n", number, op_id, as_ported(row.value).routing_block);
  return fmt::format("{},{},{}\n", number, as_subscriber(row.value).preselected_carrier, op_id);
}

}  // namespace varco::sbc
