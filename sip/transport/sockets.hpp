#pragma once

#include <netinet/in.h>

#include <system_error>
#include <tl/expected.hpp>

#include "sip/transport/transports.hpp"

// Makes sockets with the options that Asio has no name for. Each function gives a non-blocking descriptor to its
// caller.
namespace varco::sip {

using SocketResult = tl::expected<int, std::error_code>;

SocketResult open_udp_socket(const Listener& listener);
SocketResult open_listening_socket(const Listener& listener, std::uint16_t port);
SocketResult open_outgoing_socket(const Listener& listener);  // bound to its address, and not yet connected

struct ReceiveQueue {
  std::size_t room_bytes = 0;
  std::uint32_t dropped = 0;
};

ReceiveQueue receive_queue_of(int socket);

sockaddr_in to_sockaddr(const Endpoint& endpoint);
Endpoint to_endpoint(const sockaddr_in& address);

}  // namespace varco::sip
