#include "tests/sip/transport/loopback.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>

#include "sip/transport/sockets.hpp"

namespace varco::sip::loopback {

Endpoint address(std::uint8_t host, std::uint16_t port) {
  const auto process = static_cast<std::uint32_t>(getpid()) % 60'000 + 512;
  return {{127U << 24U | process << 8U | host}, port};
}

std::string request(std::string_view body, std::uint16_t via_port) {
  return fmt::format(
      "INFO sip:b SIP/2.0\r\nVia: SIP/2.0/TCP a:{};branch=z9hG4bK1\r\nFrom: <sip:a>;tag=1\r\nTo: <sip:b>\r\n"
      "Call-ID: c\r\nCSeq: 1 INFO\r\nContent-Length: {}\r\n\r\n{}",
      via_port, body.size(), body);
}

void Node::on_batch_end() {
  for (auto& message : pending) messages.push_back(std::move(message));
  pending.clear();
}

Path Node::path_to(const Endpoint& remote, Transport transport) const {
  return {transport, transport == Transport::tls ? tls_address() : listener.address, remote};
}

Socket::Socket(int type, const Endpoint& local) : descriptor_(socket(AF_INET, type, 0)) {
  const int on = 1;
  setsockopt(descriptor_, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  const sockaddr_in name = to_sockaddr(local);
  EXPECT_EQ(bind(descriptor_, reinterpret_cast<const sockaddr*>(&name), sizeof name), 0);
}

void Socket::connect(const Endpoint& remote) const {
  const sockaddr_in name = to_sockaddr(remote);
  EXPECT_EQ(::connect(descriptor_, reinterpret_cast<const sockaddr*>(&name), sizeof name), 0);
}

void Socket::listen() const {
  fcntl(descriptor_, F_SETFL, O_NONBLOCK);
  EXPECT_EQ(::listen(descriptor_, 4), 0);
}

bool Socket::accept() {
  const int connection = ::accept(descriptor_, nullptr, nullptr);
  if (connection < 0) return false;
  close();
  descriptor_ = connection;
  return true;
}

void Socket::send(std::string_view bytes) const { ::send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL); }

const std::string& Socket::received() {
  std::array<char, 65'536> buffer{};
  ssize_t size = 0;
  while ((size = recv(descriptor_, buffer.data(), buffer.size(), MSG_DONTWAIT)) > 0) {
    received_.append(buffer.data(), static_cast<std::size_t>(size));
  }
  if (size == 0 || errno != EAGAIN) ended_ = true;
  return received_;
}

bool Socket::ended() {
  received();
  return ended_;
}

void Socket::close() {
  if (descriptor_ >= 0) ::close(std::exchange(descriptor_, -1));
}

void Socket::reset() {
  const linger at_once{1, 0};
  setsockopt(descriptor_, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
  close();
}

Endpoint Socket::local() const {
  sockaddr_in name{};
  socklen_t size = sizeof name;
  getsockname(descriptor_, reinterpret_cast<sockaddr*>(&name), &size);
  return to_endpoint(name);
}

Node& Fixture::start(std::uint8_t host, const StreamLimits& limits) {
  Node& node = nodes_.emplace_back();
  node.listener = {.address = address(host), .tls_port = 61'061};
  node.transports = Transports::open(io_, {&node.listener, 1}, node, limits).value();
  return node;
}

bool Fixture::eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(20);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    io_.run_one_for(std::chrono::milliseconds(2));
  }
  return true;
}

}  // namespace varco::sip::loopback
