#include "sip/transport/sockets.hpp"

#include <linux/sock_diag.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <initializer_list>

namespace varco::sip {
namespace {

struct SocketOption {
  int level;
  int name;
  int value;
};

bool set_options(int socket, std::initializer_list<SocketOption> options) {
  for (const SocketOption& option : options) {
    if (setsockopt(socket, option.level, option.name, &option.value, sizeof option.value) != 0) return false;
  }
  return true;
}

// An accepted socket inherits these from its listener. The probes find a dead peer in a minute and a half.
bool set_stream_options(int socket) {
  return set_options(socket, {{IPPROTO_TCP, TCP_NODELAY, 1},
                              {SOL_SOCKET, SO_KEEPALIVE, 1},
                              {IPPROTO_TCP, TCP_KEEPIDLE, 60},
                              {IPPROTO_TCP, TCP_KEEPINTVL, 10},
                              {IPPROTO_TCP, TCP_KEEPCNT, 3},
                              // No transaction outlives 64*T1, so older unacknowledged bytes are of no use.
                              {IPPROTO_TCP, TCP_USER_TIMEOUT, 32'000}});
}

// Without CAP_NET_ADMIN the kernel caps the size at net.core.rmem_max or wmem_max.
bool enlarge_buffer(int socket, int forced, int capped) {
  constexpr auto bytes = static_cast<int>(udp_buffer_bytes);
  return set_options(socket, {{SOL_SOCKET, forced, bytes}}) || set_options(socket, {{SOL_SOCKET, capped, bytes}});
}

template <typename Prepare>
SocketResult open_bound(int type, const Listener& listener, std::uint16_t port, Prepare prepare) {
  const int socket = ::socket(AF_INET, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  const sockaddr_in address = to_sockaddr({listener.address.address, port});
  const bool listens = type == SOCK_STREAM && port != 0;
  if (socket >= 0 && prepare(socket) &&
      set_options(socket, {{IPPROTO_IP, IP_TOS, listener.ip_precedence << 5},
                           {IPPROTO_IP, IP_FREEBIND, listener.free_bind ? 1 : 0}}) &&
      bind(socket, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 &&
      (!listens || listen(socket, SOMAXCONN) == 0)) {
    return socket;
  }
  const std::error_code cause(errno, std::system_category());
  if (socket >= 0) close(socket);
  return tl::unexpected(cause);
}

}  // namespace

SocketResult open_udp_socket(const Listener& listener) {
  return open_bound(SOCK_DGRAM, listener, listener.address.port, [](int socket) {
    // With "don't fragment" on, a large message would be lost wherever ICMP is filtered.
    return set_options(socket, {{IPPROTO_IP, IP_RECVERR, 1}, {IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_DONT}}) &&
           enlarge_buffer(socket, SO_RCVBUFFORCE, SO_RCVBUF) && enlarge_buffer(socket, SO_SNDBUFFORCE, SO_SNDBUF);
  });
}

SocketResult open_listening_socket(const Listener& listener, std::uint16_t port) {
  return open_bound(SOCK_STREAM, listener, port, [](int socket) {
    // A restart must not wait for the last run's connections to leave TIME_WAIT.
    return set_options(socket, {{SOL_SOCKET, SO_REUSEADDR, 1}}) && set_stream_options(socket);
  });
}

SocketResult open_outgoing_socket(const Listener& listener) {
  return open_bound(SOCK_STREAM, listener, 0, [](int socket) {
    return set_options(socket, {{IPPROTO_IP, IP_BIND_ADDRESS_NO_PORT, 1}}) && set_stream_options(socket);
  });
}

ReceiveQueue receive_queue_of(int socket) {
  std::array<std::uint32_t, SK_MEMINFO_VARS> memory{};
  socklen_t size = sizeof memory;
  getsockopt(socket, SOL_SOCKET, SO_MEMINFO, memory.data(), &size);
  // Linux doubles the size that it grants, for its own bookkeeping.
  return {memory[SK_MEMINFO_RCVBUF] / 2, memory[SK_MEMINFO_DROPS]};
}

sockaddr_in to_sockaddr(const Endpoint& endpoint) {
  return {.sin_family = AF_INET, .sin_port = htons(endpoint.port), .sin_addr = {htonl(endpoint.address.bits)}};
}

Endpoint to_endpoint(const sockaddr_in& address) { return {{ntohl(address.sin_addr.s_addr)}, ntohs(address.sin_port)}; }

}  // namespace varco::sip
