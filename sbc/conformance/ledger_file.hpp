#pragma once

#include <tl/expected.hpp>

#include "sbc/conformance/ledger.hpp"

namespace varco::sbc {

using Ledger = std::map<std::string, PeerConformance, std::less<>>;

// A missing file is an empty ledger.
tl::expected<Ledger, std::string> read_ledger(const std::filesystem::path& file);

// Replaces the file in one step.
tl::expected<void, std::string> write_ledger(const std::filesystem::path& file, const Ledger& ledger);

}  // namespace varco::sbc
