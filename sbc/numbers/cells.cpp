#include "sbc/numbers/cells.hpp"

#include <fmt/core.h>

#include "policies/numbering/districts.hpp"
#include "policies/numbering/kind.hpp"

namespace varco::sbc {
namespace {

using policies::Kind;
using Digits = tl::expected<std::string, std::string>;

constexpr std::size_t longest_national = 11;
constexpr std::string_view as_text = "format the column as text and export it again";

tl::unexpected<std::string> lost_zero() {
  return tl::make_unexpected(fmt::format("has lost its leading 0; {}", as_text));
}

bool is_scientific(std::string_view cell) {
  const std::size_t e = cell.find_first_of("eE");
  if (e == 0 || e == std::string_view::npos || cell.find_first_not_of("0123456789.,+") != e) return false;
  return policies::all_digits(cell.substr(e + (cell.substr(e + 1).starts_with('+') ? 2 : 1)));
}

// A spreadsheet keeps text from becoming a number as ="0212" or '0212, and writes a number as 203.0 or 203,00.
std::string_view without_wrapping(std::string_view cell) {
  if (cell.size() > 2 && cell.starts_with("=\"") && cell.ends_with('"')) return cell.substr(2, cell.size() - 3);
  if (cell.starts_with('\'')) return cell.substr(1);
  const std::size_t point = cell.find_last_of(".,");
  if (point == std::string_view::npos || cell[0] == '0' || cell.find(cell[point]) != point) return cell;
  const std::string_view decimals = cell.substr(point + 1);
  return decimals == "0" || decimals == "00" ? cell.substr(0, point) : cell;
}

// The digits, after a plus sign if there is one.
Digits digits_in(std::string_view cell) {
  if (policies::all_digits(cell)) return std::string(cell);
  if (cell.empty()) return tl::make_unexpected("is empty");
  cell = without_wrapping(cell);
  if (is_scientific(cell)) {
    return tl::make_unexpected(fmt::format("is in scientific notation, which has lost digits; {}", as_text));
  }
  std::string digits;
  for (const char c : cell) {
    const bool separates =
        c == ' ' || c == '(' || (!digits.empty() && std::string_view(".,-/)").find(c) != std::string_view::npos);
    if ((c >= '0' && c <= '9') || (c == '+' && digits.empty())) {
      digits += c;
    } else if (!separates) {
      return tl::make_unexpected("is not a number");
    }
  }
  if (digits.empty()) return tl::make_unexpected("is not a number");
  return digits;
}

// Why the list cannot hold these digits, or nothing.
std::string_view number_fault(NumberList list, std::string_view digits) {
  if (digits.starts_with("00")) return "only Italian numbers are listed";
  const auto kind = policies::classify(digits);
  if (!kind) return kind.error();
  if (list == NumberList::subscribers && *kind != Kind::geographic)
    return "a subscriber's line has a geographic number";
  return {};
}

std::string_view prefix_fault(std::string_view prefix) {
  if (policies::is_routing_block(prefix)) return {};
  const std::string_view fault = number_fault(NumberList::blocks, prefix);
  std::string number(prefix);
  for (; number.size() <= longest_national; number += '0') {
    if (number_fault(NumberList::blocks, number).empty()) return {};
  }
  return fault;
}

std::string_view key_fault(NumberList list, std::string_view digits) {
  return list == NumberList::blocks ? prefix_fault(digits) : number_fault(list, digits);
}

// Decade 1 is open to any service, but only 116, 178 and 199 have numbers as long as a district's.
bool is_unlikely_service(std::string_view digits) {
  const bool has_long_numbers = digits.starts_with("116") || digits.starts_with("178") || digits.starts_with("199");
  return digits.starts_with('1') && digits.size() > 4 && !has_long_numbers;
}

// Digits that came without +39 or 0039.
Digits read_bare(NumberList list, std::string digits) {
  const std::string_view fault = key_fault(list, digits);
  const bool may_have_lost_plus =
      digits.starts_with("39") && digits.size() > 6 && key_fault(list, std::string_view(digits).substr(2)).empty();
  if (may_have_lost_plus && !fault.empty()) return digits.substr(2);
  if (may_have_lost_plus && list == NumberList::blocks) {
    return tl::make_unexpected(
        "may be a mobile block or start with the country code; write the whole prefix after +39");
  }
  if ((!fault.empty() || is_unlikely_service(digits)) && key_fault(list, '0' + digits).empty()) {
    if (!fault.empty()) return lost_zero();
    return tl::make_unexpected(lost_zero().value() + ", or write +39 before the number of a service");
  }
  if (!fault.empty()) return tl::make_unexpected(fmt::format("is not valid: {}", fault));
  return digits;
}

}  // namespace

tl::expected<std::string, std::string> read_number_cell(NumberList list, std::string_view cell) {
  auto digits = digits_in(cell);
  if (!digits) return digits;
  const std::string_view country = digits->starts_with('+') ? "+39" : "0039";
  if (!digits->starts_with(country)) {
    if (digits->starts_with('+')) return tl::make_unexpected("is not valid: only Italian numbers are listed");
    return read_bare(list, std::move(*digits));
  }
  digits->erase(0, country.size());
  const std::string_view fault = digits->empty() ? "nothing follows the country code" : key_fault(list, *digits);
  if (fault.empty()) return digits;
  if (key_fault(list, '0' + *digits).empty())
    return tl::make_unexpected("has lost its leading 0, which stays after +39");
  return tl::make_unexpected(fmt::format("is not valid: {}", fault));
}

tl::expected<policies::OpId, std::string> read_op_id_cell(std::string_view cell) {
  const auto digits = digits_in(cell);
  if (!digits) return tl::make_unexpected(digits.error());
  if (const auto id = policies::parse_op_id(*digits)) return *id;
  return tl::make_unexpected("is not an operator id: three digits from 200 to 999");
}

tl::expected<std::string, std::string> read_block_cell(std::string_view cell) {
  auto digits = digits_in(cell);
  if (!digits || policies::is_routing_block(*digits)) return digits;
  if (policies::is_routing_block('0' + *digits)) return lost_zero();
  return tl::make_unexpected("is not a routing block: six digits that start with a real or a fictitious district");
}

tl::expected<std::string, std::string> read_carrier_cell(std::string_view cell) {
  auto digits = digits_in(cell);
  if (!digits || (digits->starts_with("10") && (digits->size() == 4 || digits->size() == 5))) return digits;
  return tl::make_unexpected("is not a carrier code: 10 and two or three digits");
}

}  // namespace varco::sbc
