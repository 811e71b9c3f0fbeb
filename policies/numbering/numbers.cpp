#include "policies/numbering/numbers.hpp"

#include <algorithm>

namespace varco::policies {

bool all_digits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), [](char c) { return c >= '0' && c <= '9'; });
}

std::optional<OpId> parse_op_id(std::string_view text) {
  if (text.size() != 3 || !all_digits(text) || text[0] < '2') return std::nullopt;
  return OpId{static_cast<std::uint16_t>((text[0] - '0') * 100 + (text[1] - '0') * 10 + (text[2] - '0'))};
}

}  // namespace varco::policies
