#pragma once

#include <string>
#include <vector>

#include "sbc/config/config.hpp"
#include "sip/transport/transports.hpp"

namespace varco::sbc {

// One for each interface, in their order.
std::vector<sip::Listener> listeners_of(const Config& config);

// The key, the cause and the fix.
std::string explain(const sip::BindError& error, const Config& config);

// An error for each peer of `next` that needs a socket that is not among `open`.
std::vector<std::string> missing_listeners(const Config& next, const std::vector<sip::Listener>& open);

}  // namespace varco::sbc
