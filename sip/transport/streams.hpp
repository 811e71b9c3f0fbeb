#pragma once

#include <boost/asio/steady_timer.hpp>
#include <list>
#include <map>
#include <memory>
#include <string_view>

#include "sip/transport/connection.hpp"
#include "sip/transport/context.hpp"

namespace varco::sip {

// The TCP and TLS listeners and their connections, used only on the io_context's thread.
class Streams {
 public:
  explicit Streams(TransportContext& context) : context_(context), timer_(context.io) {}

  void add_listener(const Listener& settings, Transport transport, const Endpoint& local, int descriptor);
  void start();
  void send(const Path& path, std::string_view message);

 private:
  struct Door {
    Listener settings;
    Transport transport;
    Endpoint local;
    boost::asio::basic_socket_acceptor<boost::asio::ip::tcp, boost::asio::io_context::executor_type> acceptor;
    boost::asio::ip::tcp::endpoint caller;
    bool resting = false;
  };

  void accept(Door& door);
  void admit(const Path& path, Connection::Socket socket);
  bool make_room_for(const Path& path);
  Connection* find(const Path& path) const;
  Connection* connect(const Path& path);
  Connection& add(const Path& path, Connection::Direction direction, Connection::Socket socket);
  void forget_closed();
  void sweep_later();
  void sweep();

  TransportContext& context_;
  std::list<Door> doors_;
  // A peer that connects from its own listening port has the same path as our connection to it.
  std::multimap<Path, std::shared_ptr<Connection>> connections_;
  boost::asio::steady_timer timer_;
  bool sweep_due_ = false;
};

}  // namespace varco::sip
