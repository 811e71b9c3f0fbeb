#include "media-relay/routes/netlink.hpp"

#include <arpa/inet.h>
#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>

#include <array>
#include <cerrno>

#include "media-relay/descriptor.hpp"
#include "media-relay/routes/messages.hpp"

namespace varco::media {
namespace {

class Request {
 public:
  Request(std::uint16_t type, int flags) : message_(mnl_nlmsg_put_header(bytes_.data())) {
    message_->nlmsg_type = type;
    message_->nlmsg_flags = static_cast<std::uint16_t>(NLM_F_REQUEST | flags);
  }
  Request(const Request&) = delete;
  Request& operator=(const Request&) = delete;

  template <typename Header>
  Header& add_header(std::size_t size = sizeof(Header)) {
    return *static_cast<Header*>(mnl_nlmsg_put_extra_header(message_, size));
  }
  void add_address(std::uint16_t type, Ipv4 address) { mnl_attr_put_u32(message_, type, htonl(address.bits)); }
  nlmsghdr& message() { return *message_; }

 private:
  alignas(nlmsghdr) std::array<char, 128> bytes_{};
  nlmsghdr* message_;
};

// The kernel answers inside the system call that asks, so no socket here needs to block.
tl::expected<NetlinkSocket, std::string> open_netlink(unsigned groups) {
  NetlinkSocket socket(mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC | SOCK_NONBLOCK));
  if (!socket || mnl_socket_bind(socket.get(), groups, MNL_SOCKET_AUTOPID) < 0) {
    return tl::unexpected("cannot open a netlink socket: " + error_text(errno));
  }
  return socket;
}

template <typename Visit>
void for_each_message(const std::vector<char>& buffer, ssize_t size, Visit visit) {
  auto left = static_cast<int>(size);
  const auto* message = reinterpret_cast<const nlmsghdr*>(buffer.data());
  for (; mnl_nlmsg_ok(message, left); message = mnl_nlmsg_next(message, &left)) visit(*message);
}

}  // namespace

void CloseNetlink::operator()(mnl_socket* socket) const { mnl_socket_close(socket); }

tl::expected<Netlink, std::string> Netlink::open() {
  return open_netlink(0).map([](NetlinkSocket socket) { return Netlink(std::move(socket)); });
}

bool Netlink::exchange(nlmsghdr& request, const Reader& read) {
  request.nlmsg_seq = ++sequence_;
  if (mnl_socket_sendto(socket_.get(), &request, request.nlmsg_len) < 0) return false;
  std::optional<bool> success;
  while (!success) {
    const ssize_t size = mnl_socket_recvfrom(socket_.get(), buffer_.data(), buffer_.size());
    if (size < 0) return false;
    for_each_message(buffer_, size, [&](const nlmsghdr& message) {
      if (message.nlmsg_seq != sequence_) return;
      if (message.nlmsg_type == NLMSG_ERROR || message.nlmsg_type == NLMSG_DONE) {
        success = *static_cast<const int*>(mnl_nlmsg_get_payload(&message)) == 0;
        return;
      }
      read(message);
      if ((message.nlmsg_flags & NLM_F_MULTI) == 0) success = true;
    });
  }
  return *success;
}

bool Netlink::dump(std::uint16_t type, std::uint8_t family, std::size_t header_size, const Reader& read) {
  Request request(type, NLM_F_DUMP);
  request.add_header<rtgenmsg>(header_size).rtgen_family = family;
  return exchange(request.message(), read);
}

std::optional<Links> Netlink::links() {
  Links links;
  const auto on_link = [&](const nlmsghdr& message) {
    const Link link = read_link(message);
    links[link.index] = link;
  };
  const auto on_address = [&](const nlmsghdr& message) { add_address(message, links); };
  if (!dump(RTM_GETLINK, AF_UNSPEC, sizeof(ifinfomsg), on_link)) return std::nullopt;
  if (!dump(RTM_GETADDR, AF_INET, sizeof(ifaddrmsg), on_address)) return std::nullopt;
  return links;
}

std::optional<std::vector<Neighbour>> Netlink::neighbours() {
  std::vector<Neighbour> all;
  const auto on_neighbour = [&](const nlmsghdr& message) {
    if (const auto neighbour = read_neighbour(message)) all.push_back(*neighbour);
  };
  return dump(RTM_GETNEIGH, AF_INET, sizeof(ndmsg), on_neighbour) ? std::optional(all) : std::nullopt;
}

std::optional<Route> Netlink::route_from(Ipv4 from, Ipv4 to) {
  Request request(RTM_GETROUTE, 0);
  auto& header = request.add_header<rtmsg>();
  header.rtm_family = AF_INET;
  header.rtm_dst_len = 32;
  request.add_address(RTA_DST, to);
  if (from.bits != 0) {
    header.rtm_src_len = 32;
    request.add_address(RTA_SRC, from);
  }
  std::optional<Route> route;
  exchange(request.message(), [&](const nlmsghdr& message) { route = read_route(message, to); });
  return route;
}

Route Netlink::route(Ipv4 from, Ipv4 to) {
  if (const auto route = route_from(from, to)) return *route;
  // The kernel refuses a source that is not on the host, as a standby's is.
  const bool absent = from.bits != 0 && route_from({}, from).value_or(Route{}).kind != RouteKind::local;
  return absent ? route_from({}, to).value_or(Route{}) : Route{};
}

void Netlink::solicit(NeighbourKey neighbour) {
  Request request(RTM_NEWNEIGH, NLM_F_CREATE | NLM_F_ACK);
  auto& header = request.add_header<ndmsg>();
  header.ndm_family = AF_INET;
  header.ndm_ifindex = neighbour.link;
  header.ndm_flags = NTF_USE;
  request.add_address(NDA_DST, neighbour.address);
  exchange(request.message(), [](const nlmsghdr&) {});
}

tl::expected<NetlinkEvents, std::string> NetlinkEvents::open() {
  constexpr unsigned next_hop_objects = 1U << (RTNLGRP_NEXTHOP - 1);
  return open_netlink(RTMGRP_LINK | RTMGRP_NEIGH | RTMGRP_IPV4_IFADDR | RTMGRP_IPV4_ROUTE | RTMGRP_IPV4_RULE |
                      next_hop_objects)
      .map([](NetlinkSocket socket) { return NetlinkEvents(std::move(socket)); });
}

int NetlinkEvents::fd() const { return mnl_socket_get_fd(socket_.get()); }

NetworkChanges NetlinkEvents::read() {
  constexpr int most_at_once = 1024;
  NetworkChanges changes;
  for (int round = 0; round < most_at_once; ++round) {
    const ssize_t size = mnl_socket_recvfrom(socket_.get(), buffer_.data(), buffer_.size());
    if (size < 0 && errno == EAGAIN) break;
    if (size < 0) changes.missed = true;
    for_each_message(buffer_, size, [&](const nlmsghdr& message) {
      if (message.nlmsg_type != RTM_NEWNEIGH && message.nlmsg_type != RTM_DELNEIGH) {
        changes.routes |= message.nlmsg_type != RTM_GETNEIGH;
      } else if (const auto neighbour = read_neighbour(message)) {
        changes.neighbours.push_back(*neighbour);
      }
    });
  }
  return changes;
}

}  // namespace varco::media
