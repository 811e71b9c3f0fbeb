#pragma once

#include <optional>

#include "policies/crossing/crossing.hpp"
#include "sip/message/message.hpp"

namespace varco::sbc {

struct Peer;

// The response to a request that belongs to no call and starts none. It is the same each time the request is repeated,
// so it needs no transaction (RFC 3261 §8.2.7). An ACK has none.
std::optional<policies::Content> answer_outside_calls(const Peer& from, const sip::Message& request);

}  // namespace varco::sbc
