#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sip/net/path.hpp"

namespace varco::sbc {
struct Config;
}

namespace varco::sbc::cluster {

// A host of a pair is active while it has all of these.
std::vector<sip::Ipv4> shared_addresses(const Config& config);

// Those that this host lacks, in words. Nothing if the kernel does not say.
std::optional<std::string> missing_of(std::vector<sip::Ipv4> wanted);

}  // namespace varco::sbc::cluster
