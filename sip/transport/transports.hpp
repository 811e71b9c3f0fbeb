#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <tl/expected.hpp>

#include "sip/net/network.hpp"
#include "sip/net/path.hpp"
#include "sip/transport/tls_credentials.hpp"

namespace boost::asio {
class io_context;
}

namespace varco::sip {

// UDP and TCP on `address`, and TLS on `tls_port`. A TLS path's local endpoint has that port.
struct Listener {
  Endpoint address;
  std::uint16_t tls_port = 0;  // 0 for none
  int ip_precedence = 5;
  bool free_bind = false;  // the address may be absent from the host, as on a standby node
};

struct BindError {
  std::size_t listener = 0;  // its index
  Transport transport = Transport::udp;
  Endpoint endpoint;
  std::error_code cause;  // compares with std::errc::address_in_use, address_not_available, permission_denied
};

// Messages sent on a path may have been lost. The orderly end of a connection that has served is no failure.
struct PathFailure {
  enum class Kind : std::uint8_t {
    unreachable,  // by ICMP, for want of a route, or a connection refused or timed out
    tls,          // the handshake or a certificate
    lost,         // an established connection was reset, or closed at a limit
    congested,    // one message did not fit the queue
  };
  Kind kind = Kind::unreachable;
  std::string detail;  // for the log
};

// Called on the thread that runs the io_context, and never from inside send().
class TransportUser {
 public:
  virtual ~TransportUser() = default;
  // Datagrams come from any source, unchecked. The bytes are valid during the call.
  virtual void on_message(const Path& path, std::string_view bytes) = 0;
  // A connection has more to read or to write than one round of the event loop takes.
  virtual void on_backlog() {}
  // Asked before each read of a connection, which waits while there is none. Its sender would repeat nothing.
  virtual bool has_room(const Path&) { return true; }
  // After the messages of one read, and after failures: the moment to wake other threads.
  virtual void on_batch_end() {}
  virtual void on_failure(const Path& path, const PathFailure& failure) = 0;
  // Whether a connection may come by this path; asked again every second while it lasts.
  virtual bool accepts(const Path& path) = 0;
  // Asked for each new TLS connection, in or out. Without credentials there is no connection.
  virtual TlsTrust trust(const Path& path) = 0;
};

struct StreamLimits {
  std::size_t connections = 1024;                    // incoming; past it a new one is closed
  std::size_t connections_per_address = 32;          // incoming; past it that address's longest idle one is closed
  std::size_t queued_bytes = std::size_t{4} << 20U;  // unsent, per connection
  std::chrono::milliseconds setup{4'000};            // to connect and shake hands
  std::chrono::milliseconds message{10'000};         // from a message's first byte to its last
  std::chrono::milliseconds write{10'000};           // without the peer taking a byte
  std::chrono::milliseconds ping{90'000};            // of silence on a connection that we opened, before CRLFCRLF
};

// What each UDP socket asks for, each way.
inline constexpr std::size_t udp_buffer_bytes = std::size_t{8} << 20U;

struct TransportTotals {
  std::uint64_t connections = 0;  // open now
  std::uint64_t connections_refused = 0;
  std::uint64_t connections_closed_at_limit = 0;
  std::uint64_t unframed_messages = 0;  // answered here with 400 or 513
  std::uint64_t messages_not_sent = 0;
  std::uint64_t datagrams_dropped = 0;                  // by the kernel, before they were read
  std::size_t receive_buffer_bytes = udp_buffer_bytes;  // the least that was granted
};

// One datagram; or, with `segment_bytes`, several of that size one after the other.
struct Datagram {
  Endpoint remote;
  std::string_view bytes;
  std::size_t segment_bytes = 0;
};

// Every SIP socket. One thread runs `io`. Destroy this when that has stopped for good, and before `io` itself.
// Its methods may be called from any thread; a datagram leaves at once, on the caller's, without a lock.
// A message for TCP or TLS takes the path's connection, which is opened if need be. A response whose connection is gone
// goes to the same address at its Via's port (RFC 3261 §18.2.2).
class Transports : public Network {
 public:
  static tl::expected<std::unique_ptr<Transports>, BindError> open(boost::asio::io_context& io,
                                                                   std::span<const Listener> listeners,
                                                                   TransportUser& user,
                                                                   const StreamLimits& limits = {});
  // In their order, with few system calls.
  virtual void send_datagrams(const Endpoint& local, std::span<const Datagram> datagrams) = 0;
  virtual TransportTotals totals() const = 0;
};

}  // namespace varco::sip
