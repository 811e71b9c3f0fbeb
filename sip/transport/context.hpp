#pragma once

#include <atomic>
#include <cstdint>

#include "sip/transport/transports.hpp"

namespace varco::sip {

// What all the sockets of one Transports share.
struct TransportContext {
  boost::asio::io_context& io;
  TransportUser& user;
  StreamLimits limits;
  std::atomic<std::uint64_t> connections = 0;
  std::atomic<std::uint64_t> connections_refused = 0;
  std::atomic<std::uint64_t> connections_closed_at_limit = 0;
  std::atomic<std::uint64_t> unframed_messages = 0;
  std::atomic<std::uint64_t> messages_not_sent = 0;
};

}  // namespace varco::sip
