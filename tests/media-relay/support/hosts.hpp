#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "media-relay/descriptor.hpp"
#include "media-relay/endpoint.hpp"
#include "tests/media-relay/support/packets.hpp"

namespace varco::media::testing {

// Why this process cannot make network namespaces and load XDP programs, if it cannot. With CI=true that is a failure.
std::optional<std::string> why_no_xdp_lab();

// Waits up to 10 s, which only a failing test uses up.
bool eventually(const std::function<bool()>& condition);

// A network namespace without a name: it ends with its last user, and takes its interfaces and XDP programs along.
class Host {
 public:
  Host();

  // Moves the calling thread into the host while it lives.
  class Visit {
   public:
    explicit Visit(const Host& host);
    Visit(const Visit&) = delete;
    Visit& operator=(const Visit&) = delete;
    ~Visit();

   private:
    Descriptor home_;
  };

  // Throws if the shell commands fail. Returns what they print.
  std::string run(const std::string& commands) const;
  // For `ip link ... netns`.
  [[nodiscard]] std::string path() const;
  // From /proc/net/snmp, such as ("Udp", "InDatagrams").
  [[nodiscard]] std::uint64_t counter(const std::string& protocol, const std::string& name) const;

 private:
  Descriptor namespace_;
};

struct Received {
  Bytes bytes;
  Endpoint source;
  int tos = 0;
};

class UdpSocket {
 public:
  UdpSocket(const Host& host, Endpoint local);

  void send(Endpoint to, const Bytes& bytes) const;
  // Empty bytes if nothing comes.
  [[nodiscard]] Received receive(std::chrono::milliseconds patience = std::chrono::seconds(10)) const;
  [[nodiscard]] bool has_nothing() const { return receive(std::chrono::milliseconds(0)).bytes.empty(); }
  [[nodiscard]] Endpoint local() const { return local_; }

 private:
  Descriptor socket_;
  Endpoint local_;
};

}  // namespace varco::media::testing
