#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <tl/expected.hpp>
#include <vector>

#include "media-relay/routes/topology.hpp"

struct mnl_socket;
struct nlmsghdr;

namespace varco::media {

struct CloseNetlink {
  void operator()(mnl_socket* socket) const;
};
using NetlinkSocket = std::unique_ptr<mnl_socket, CloseNetlink>;

// Questions to the kernel's routing tables. For one thread at a time.
class Netlink {
 public:
  static tl::expected<Netlink, std::string> open();

  std::optional<Links> links();
  std::optional<std::vector<Neighbour>> neighbours();
  // The only one that takes no lock in the kernel, and so the only one for the call path.
  Route route(Ipv4 from, Ipv4 to);
  // Has the kernel resolve or reconfirm a neighbour, as a packet of its own would.
  void solicit(NeighbourKey neighbour);

 private:
  using Reader = std::function<void(const nlmsghdr&)>;

  explicit Netlink(NetlinkSocket socket) : socket_(std::move(socket)) {}
  bool exchange(nlmsghdr& request, const Reader& read);
  bool dump(std::uint16_t type, std::uint8_t family, std::size_t header_size, const Reader& read);
  std::optional<Route> route_from(Ipv4 from, Ipv4 to);

  NetlinkSocket socket_;
  std::uint32_t sequence_ = 0;
  std::vector<char> buffer_ = std::vector<char>(32768);
};

struct NetworkChanges {
  bool routes = false;  // or links, addresses or rules
  bool missed = false;  // notices were lost: everything has to be read again
  std::vector<Neighbour> neighbours;
};

class NetlinkEvents {
 public:
  static tl::expected<NetlinkEvents, std::string> open();

  [[nodiscard]] int fd() const;
  NetworkChanges read();

 private:
  explicit NetlinkEvents(NetlinkSocket socket) : socket_(std::move(socket)) {}

  NetlinkSocket socket_;
  std::vector<char> buffer_ = std::vector<char>(32768);
};

}  // namespace varco::media
