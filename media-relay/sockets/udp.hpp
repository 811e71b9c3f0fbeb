#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <tl/expected.hpp>
#include <vector>

#include "media-relay/descriptor.hpp"
#include "media-relay/endpoint.hpp"
#include "media-relay/flows/flow.h"
#include "media-relay/relay.hpp"
#include "media-relay/sockets/message_calls.hpp"

namespace varco::media {

// Not blocking, and bound even if the address is not on the host yet. The error is errno.
tl::expected<Descriptor, int> bind_udp(Endpoint local);

struct SocketPair {
  Descriptor media;
  Descriptor rtcp;
};
Result<SocketPair> bind_pair(Endpoint local);

// Whether ordinary calls may hold this many pairs. A tenth of the process's files stays for emergency calls and for the
// rest of the daemon.
bool within_file_budget(std::size_t pairs);

// The UDP ports that any program has bound in this network namespace.
std::vector<Endpoint> bound_udp_ports();

inline constexpr std::size_t batch_size = 16;

struct Datagram {
  std::span<std::uint8_t> bytes;
  __be32 source = 0;
  bool truncated = false;
  std::uint64_t arrival_ns = 0;  // CLOCK_MONOTONIC, as the kernel received it
};

// Buffers for one batch of datagrams.
class ReceiveBatch {
 public:
  ReceiveBatch();
  ReceiveBatch(const ReceiveBatch&) = delete;
  ReceiveBatch& operator=(const ReceiveBatch&) = delete;

  // What these two give is valid until either is called again.
  std::span<Datagram> receive(int fd);
  // One from each of up to batch_size sockets. Its source is 0 where none was waiting.
  std::span<Datagram> receive_one_each(std::span<const int> fds, MessageCalls& calls);

 private:
  struct Slot {
    sockaddr_in source;
    iovec part;
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(timespec))> control;
    std::array<std::uint8_t, flow::MAX_DATAGRAM> bytes;
  };

  void prepare(std::size_t index);
  std::span<Datagram> describe(std::size_t count);

  std::vector<Slot> slots_;
  std::array<mmsghdr, batch_size> headers_{};
  std::array<Datagram, batch_size> datagrams_{};
};

// In network byte order, as the rules have it.
struct Destination {
  __be32 address = 0;
  __be16 port = 0;
  std::uint8_t tos = 0;
};

// What sendmsg() needs for one packet.
class Parcel {
 public:
  msghdr& pack(Destination to, std::span<const std::uint8_t> packet);

 private:
  sockaddr_in address_;
  iovec part_;
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control_;
  msghdr header_;
};

// Sends up to batch_size packets with one system call. Returns how many went, or errno if none did.
tl::expected<std::size_t, int> send_batch(int fd, Destination to,
                                          std::span<const std::span<const std::uint8_t>> packets);

}  // namespace varco::media
