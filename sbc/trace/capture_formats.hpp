#pragma once

#include <string>
#include <string_view>

#include "sbc/telemetry/telemetry_settings.hpp"
#include "sbc/trace/traced_message.hpp"

namespace varco::sbc {

// A pcap file of raw IPv4. Each message is one UDP datagram whatever its transport, so that TLS shows in the clear and
// no stream has gaps; its Via tells how it really went.
std::string to_pcap(const TracedMessages& messages);

// One HEP version 3 datagram. Homer joins the legs of a call by `correlation_id`, which may be empty.
std::string to_hep(const TracedMessage& message, std::string_view correlation_id, const TraceSettings& settings);

}  // namespace varco::sbc
