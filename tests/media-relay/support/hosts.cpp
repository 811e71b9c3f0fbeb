#include "tests/media-relay/support/hosts.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sched.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <thread>

namespace varco::media::testing {
namespace {

Descriptor current_namespace() { return Descriptor(::open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC)); }

void require(bool success, const char* what) {
  if (!success) throw std::system_error(errno, std::generic_category(), what);
}

sockaddr_in socket_address(Endpoint endpoint) {
  return {AF_INET, htons(endpoint.port), {htonl(endpoint.address.bits)}, {}};
}

}  // namespace

std::optional<std::string> why_no_xdp_lab() {
  static const bool possible = [] {
    bool unshared = false;
    std::thread([&] { unshared = ::unshare(CLONE_NEWNET) == 0; }).join();
    return unshared;
  }();
  if (possible) return std::nullopt;
  std::string reason = "network namespaces and XDP need root";
  const char* ci = std::getenv("CI");
  if (ci != nullptr && std::string(ci) == "true") throw std::runtime_error(reason + ", and CI must run these tests");
  return reason;
}

bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(10);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

Host::Host() {
  std::thread([this] {
    if (::unshare(CLONE_NEWNET) == 0) namespace_ = current_namespace();
  }).join();
  require(static_cast<bool>(namespace_), "unshare");
}

Host::Visit::Visit(const Host& host) : home_(current_namespace()) {
  require(::setns(host.namespace_.get(), CLONE_NEWNET) == 0, "setns");
}

Host::Visit::~Visit() { ::setns(home_.get(), CLONE_NEWNET); }

std::string Host::run(const std::string& commands) const {
  const Visit visit(*this);
  FILE* shell = ::popen(("set -e; exec 2>&1; PATH=$PATH:/usr/sbin; " + commands).c_str(), "re");
  require(shell != nullptr, "popen");
  std::string output;
  for (std::array<char, 256> line{}; std::fgets(line.data(), line.size(), shell) != nullptr;) output += line.data();
  if (::pclose(shell) != 0) throw std::runtime_error(commands + ": " + output);
  return output;
}

std::string Host::path() const { return fmt::format("/proc/{}/fd/{}", ::getpid(), namespace_.get()); }

std::uint64_t Host::counter(const std::string& protocol, const std::string& name) const {
  const Visit visit(*this);
  std::ifstream table("/proc/thread-self/net/snmp");
  for (std::string names, values; std::getline(table, names) && std::getline(table, values);) {
    if (!names.starts_with(protocol + ":")) continue;
    std::istringstream name_fields(names);
    std::istringstream value_fields(values);
    for (std::string field, value; name_fields >> field && value_fields >> value;) {
      if (field == name) return std::stoull(value);
    }
  }
  throw std::runtime_error("no counter " + name);
}

UdpSocket::UdpSocket(const Host& host, Endpoint local) : local_(local) {
  const Host::Visit visit(host);
  socket_ = Descriptor(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  const int on = 1;
  const int buffer = 8 << 20;
  ::setsockopt(socket_.get(), IPPROTO_IP, IP_RECVTOS, &on, sizeof on);
  ::setsockopt(socket_.get(), SOL_SOCKET, SO_RCVBUFFORCE, &buffer, sizeof buffer);
  const sockaddr_in address = socket_address(local);
  require(::bind(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0, "bind");
}

void UdpSocket::send(Endpoint to, const Bytes& bytes) const {
  const sockaddr_in address = socket_address(to);
  const auto* name = reinterpret_cast<const sockaddr*>(&address);
  require(::sendto(socket_.get(), bytes.data(), bytes.size(), 0, name, sizeof address) >= 0, "sendto");
}

Received UdpSocket::receive(std::chrono::milliseconds patience) const {
  pollfd watched{socket_.get(), POLLIN, 0};
  if (::poll(&watched, 1, static_cast<int>(patience.count())) <= 0) return {};
  std::array<std::uint8_t, 8192> buffer;
  sockaddr_in source{};
  alignas(cmsghdr) std::array<char, 64> control{};
  iovec part{buffer.data(), buffer.size()};
  msghdr header{&source, sizeof source, &part, 1, control.data(), control.size(), 0};
  const ssize_t size = ::recvmsg(socket_.get(), &header, MSG_DONTWAIT);
  if (size < 0) return {};
  return {Bytes(buffer.begin(), buffer.begin() + size),
          {{ntohl(source.sin_addr.s_addr)}, ntohs(source.sin_port)},
          *CMSG_DATA(CMSG_FIRSTHDR(&header))};
}

}  // namespace varco::media::testing
