#pragma once

#include <memory>
#include <string>
#include <vector>

#include "sbc/call/call_summary.hpp"
#include "sip/net/path.hpp"

namespace varco::sbc {

struct TracedMessage {
  WallTime time;
  sip::Path path;
  bool sent = false;
  std::string peer;
  CallId call;  // outside a call, a hash of the Call-ID
  std::string bytes;

  const sip::Endpoint& source() const { return sent ? path.local : path.remote; }
  const sip::Endpoint& destination() const { return sent ? path.remote : path.local; }
};

using TracedMessages = std::vector<std::shared_ptr<const TracedMessage>>;

}  // namespace varco::sbc
