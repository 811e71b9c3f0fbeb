#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <memory>
#include <span>
#include <string_view>

#include "sip/transport/context.hpp"
#include "sip/transport/sockets.hpp"

namespace varco::sip {

class UdpSocket {
 public:
  UdpSocket(TransportContext& context, const Endpoint& local, int descriptor);

  const Endpoint& local() const { return local_; }
  void start();
  // These three from any thread.
  ReceiveQueue receive_queue() const { return receive_queue_of(descriptor_); }
  void send(const Endpoint& remote, std::string_view message);
  void send(std::span<const Datagram> datagrams);

 private:
  static constexpr std::size_t batch = 32;
  static constexpr std::size_t batches_a_turn = 16;
  static constexpr std::size_t datagram_bytes = 65'536;

  std::size_t read_batch();
  void read_errors();
  std::size_t send_batch(std::span<const Datagram> datagrams) const;

  TransportContext& context_;
  const Endpoint local_;
  const int descriptor_;
  boost::asio::posix::stream_descriptor readiness_;
  std::unique_ptr<char[]> buffers_;
  std::array<iovec, batch> slices_{};
  std::array<sockaddr_in, batch> sources_{};
  std::array<mmsghdr, batch> datagrams_{};
  unsigned wakeups_ = 0;
};

}  // namespace varco::sip
