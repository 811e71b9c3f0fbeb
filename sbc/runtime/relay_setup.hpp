#pragma once

#include <string>
#include <tl/expected.hpp>
#include <vector>

#include "media-relay/open_relay.hpp"
#include "sbc/api/control.hpp"
#include "sbc/config/config.hpp"
#include "sip/transport/transports.hpp"

namespace varco::sbc {

// The error names the key and the fix.
tl::expected<media::OpenedRelay, std::string> open_configured_relay(const Config& config,
                                                                    const std::vector<sip::Listener>& listeners);

MediaStatus status_of(const media::OpenedRelay& opened);

}  // namespace varco::sbc
