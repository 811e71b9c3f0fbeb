#include "sip/transport/transports.hpp"

#include <algorithm>
#include <boost/asio/post.hpp>
#include <optional>
#include <vector>

#include "sip/transport/context.hpp"
#include "sip/transport/sockets.hpp"
#include "sip/transport/streams.hpp"
#include "sip/transport/udp_socket.hpp"

namespace varco::sip {
namespace {

class AsioTransports final : public Transports {
 public:
  AsioTransports(boost::asio::io_context& io, TransportUser& user, const StreamLimits& limits)
      : context_{io, user, limits} {}

  std::optional<BindError> bind(std::size_t index, const Listener& listener) {
    const SocketResult udp = open_udp_socket(listener);
    if (!udp) return BindError{index, Transport::udp, listener.address, udp.error()};
    udp_sockets_.push_back(std::make_unique<UdpSocket>(context_, listener.address, *udp));
    for (const Transport transport : {Transport::tcp, Transport::tls}) {
      const Endpoint local{listener.address.address,
                           transport == Transport::tls ? listener.tls_port : listener.address.port};
      if (local.port == 0) continue;
      const SocketResult stream = open_listening_socket(listener, local.port);
      if (!stream) return BindError{index, transport, local, stream.error()};
      streams_.add_listener(listener, transport, local, *stream);
    }
    return std::nullopt;
  }

  void start() {
    for (const auto& socket : udp_sockets_) socket->start();
    streams_.start();
  }

  void send(const Path& path, std::string_view message) override {
    UdpSocket* socket = path.transport == Transport::udp ? udp_socket_at(path.local) : nullptr;
    if (socket != nullptr) return socket->send(path.remote, message);
    // A UDP path from an address that is not ours ends here too, and is reported like any without a listener.
    boost::asio::post(context_.io, [this, path, copy = std::string(message)] { streams_.send(path, copy); });
  }

  void send_datagrams(const Endpoint& local, std::span<const Datagram> datagrams) override {
    if (UdpSocket* socket = udp_socket_at(local)) return socket->send(datagrams);
    for (const Datagram& datagram : datagrams) send({Transport::udp, local, datagram.remote}, datagram.bytes);
  }

  TransportTotals totals() const override {
    TransportTotals totals{context_.connections, context_.connections_refused, context_.connections_closed_at_limit,
                           context_.unframed_messages, context_.messages_not_sent};
    for (const auto& socket : udp_sockets_) {
      const ReceiveQueue queue = socket->receive_queue();
      totals.datagrams_dropped += queue.dropped;
      totals.receive_buffer_bytes = std::min(totals.receive_buffer_bytes, queue.room_bytes);
    }
    return totals;
  }

 private:
  UdpSocket* udp_socket_at(const Endpoint& local) const {
    for (const auto& socket : udp_sockets_) {
      if (socket->local() == local) return socket.get();
    }
    return nullptr;
  }

  TransportContext context_;
  std::vector<std::unique_ptr<UdpSocket>> udp_sockets_;
  Streams streams_{context_};
};

}  // namespace

tl::expected<std::unique_ptr<Transports>, BindError> Transports::open(boost::asio::io_context& io,
                                                                      std::span<const Listener> listeners,
                                                                      TransportUser& user, const StreamLimits& limits) {
  auto transports = std::make_unique<AsioTransports>(io, user, limits);
  for (std::size_t index = 0; index < listeners.size(); ++index) {
    if (const auto error = transports->bind(index, listeners[index])) return tl::unexpected(*error);
  }
  // Nothing waits on `io` until all are bound, so a failure leaves no handler behind.
  transports->start();
  return transports;
}

}  // namespace varco::sip
