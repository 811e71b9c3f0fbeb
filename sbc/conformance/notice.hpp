#pragma once

#include <string>
#include <utility>
#include <vector>

#include "sbc/api/control.hpp"
#include "sbc/conformance/ledger.hpp"

namespace varco::sbc {

std::vector<std::pair<std::string, Breach>> most_frequent_first(const PeerConformance& account);

// A peer's report as plain text, addressed to its operator.
std::string conformance_notice(const BorderStatus& border, const PeerStatus& peer, const PeerConformance& account,
                               WallTime now);

}  // namespace varco::sbc
