#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sip/net/network.hpp"
#include "sip/transport/transports.hpp"

namespace varco::sip {

// Holds datagrams until `flush`, or until it is full, so that one system call sends many and their receiver wakes once.
// Messages for a connection go at once. Not thread-safe.
class Outbox final : public Network {
 public:
  enum class Order : std::uint8_t {
    kept,  // from each local address
    // Those of one path and size then cross the network stack as one, and are cut apart at its end. A capture on this
    // host shows them joined.
    any,
  };
  static constexpr std::size_t most_datagrams = 64;  // also the most that Linux cuts from one
  static constexpr std::size_t most_bytes = 60'000;

  Outbox(Transports& transports, Order order) : transports_(transports), order_(order) {}

  void send(const Path& path, std::string_view message) override;
  void flush();

 private:
  struct Held {
    Path path;
    std::size_t size = 0;
    std::size_t offset = 0;
  };

  void send_from_one_address(std::span<const Held> held);

  Transports& transports_;
  Order order_;
  std::string bytes_;
  std::vector<Held> held_;
  // Of one flush; members so as to keep their memory.
  std::string joined_;
  std::vector<Datagram> datagrams_;
};

}  // namespace varco::sip
