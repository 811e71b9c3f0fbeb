#pragma once

#include <cstdint>
#include <string_view>
#include <tl/expected.hpp>

#include "policies/numbering/service.hpp"

namespace varco::policies {

// What the national numbering plan makes of a number that can be dialled.
enum class Kind : std::uint8_t {
  geographic,
  mobile,
  nomadic,
  international,
  global_service,  // 00800, 00808, 00979
  non_geographic,
  mass_calling,
  dial_up,
  donation,
  telegram,
  public_utility,
  european_emergency,  // 112
  nue_emergency,       // 113, 115, 118, 1530
  nue_test,            // 131, 132, 135, 138, 1341
  other_emergency,     // 114
};

// `digits` are as dialled in Italy: a national number, or 00 and a foreign one. The error says what is wrong with it.
tl::expected<Kind, std::string_view> classify(std::string_view digits);

Service service_of(Kind kind);

}  // namespace varco::policies
