#pragma once

#include <gtest/gtest.h>

#include <boost/asio/io_context.hpp>
#include <functional>
#include <list>
#include <string>
#include <vector>

#include "sip/transport/transports.hpp"

namespace varco::sip::loopback {

// An address in 127/8 that is this process's alone. The ports lie above those that the kernel hands out.
Endpoint address(std::uint8_t host, std::uint16_t port = 61'060);

std::string request(std::string_view body = {}, std::uint16_t via_port = 5060);

// A Transports and what it has told its user.
struct Node final : TransportUser {
  void on_message(const Path& path, std::string_view bytes) override { pending.emplace_back(path, bytes); }
  void on_failure(const Path& path, const PathFailure& failure) override { failures.emplace_back(path, failure); }
  void on_batch_end() override;
  bool accepts(const Path&) override { return accepting; }
  TlsTrust trust(const Path&) override { return tls; }

  Path path_to(const Endpoint& remote, Transport transport) const;
  Endpoint tls_address() const { return {listener.address.address, listener.tls_port}; }

  Listener listener;
  bool accepting = true;
  TlsTrust tls;
  std::vector<std::pair<Path, std::string>> pending;  // until the batch ends
  std::vector<std::pair<Path, std::string>> messages;
  std::vector<std::pair<Path, PathFailure>> failures;
  std::unique_ptr<Transports> transports;
};

// A plain socket, as a peer would have.
class Socket {
 public:
  Socket(int type, const Endpoint& local);
  Socket(const Socket&) = delete;
  ~Socket() { close(); }

  void connect(const Endpoint& remote) const;
  void listen() const;
  bool accept();  // becomes the connection, if one is waiting
  void send(std::string_view bytes) const;
  const std::string& received();  // so far
  bool ended();
  void close();
  void reset();
  Endpoint local() const;
  int descriptor() const { return descriptor_; }

 private:
  int descriptor_;
  std::string received_;
  bool ended_ = false;
};

class Fixture : public testing::Test {
 protected:
  Node& start(std::uint8_t host, const StreamLimits& limits = {});
  bool eventually(const std::function<bool()>& condition);  // runs the transports meanwhile

  boost::asio::io_context io_;
  std::list<Node> nodes_;
};

}  // namespace varco::sip::loopback
