#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "policies/decision.hpp"
#include "policies/numbering/numbers.hpp"

namespace varco::policies {

enum class ScreeningMode : std::uint8_t { block, count, off };

// What is done with Italian calling numbers on calls from foreign carriers.
struct ScreeningSettings {
  ScreeningMode mode = ScreeningMode::block;
  std::vector<std::string> exceptions;  // global numbers; one that ends in * is a prefix
  bool has_roaming_check = false;
  bool allow_when_unknown = true;  // a mobile caller about whom there is no answer
};

enum class Roaming : std::uint8_t { yes, no, unknown };

struct RoamingAnswer {
  Roaming roaming = Roaming::unknown;
  std::string failure;  // why it is unknown
};

// Screens the identities that a foreign carrier shows. Gives the mobile number, if any, that the roaming check must
// still judge. In count mode, what would be refused is a finding.
Decision<std::optional<GlobalNumber>> screen_caller(const ScreeningSettings& settings,
                                                    std::span<const std::string_view> uris, Findings& findings);

// Ends the screening of a call whose route has a `roaming_check`. Without a refusal the call goes on.
std::optional<Refusal> screen_roaming(const ScreeningSettings& settings, const GlobalNumber& caller,
                                      const RoamingAnswer& answer, Findings& findings);

}  // namespace varco::policies
