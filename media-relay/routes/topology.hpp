#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "media-relay/endpoint.hpp"

namespace varco::media {

using Mac = std::array<std::uint8_t, 6>;

enum class LinkKind : std::uint8_t { ethernet, veth, vlan, loopback, other };

struct Link {
  int index = 0;
  std::string name;
  LinkKind kind = LinkKind::other;
  bool uses_arp = true;
  Mac mac{};
  std::uint32_t mtu = 0;
  int parent = 0;  // of a VLAN, if it is in this network namespace
  std::uint16_t vlan = 0;
  std::vector<Ipv4> addresses;

  [[nodiscard]] bool has_ethernet_header() const { return kind != LinkKind::loopback && kind != LinkKind::other; }
};
using Links = std::map<int, Link>;

// The kernel's answer for one source and destination. `special` is a route that only the kernel can follow.
enum class RouteKind : std::uint8_t { none, unicast, local, special };

struct Route {
  RouteKind kind = RouteKind::none;
  int link = 0;
  Ipv4 neighbour;         // the gateway, or the destination itself
  std::uint32_t mtu = 0;  // 0: the link's
  bool operator==(const Route&) const = default;
};

struct NeighbourKey {
  int link = 0;
  Ipv4 address;
  auto operator<=>(const NeighbourKey&) const = default;
};

enum class NeighbourState : std::uint8_t { unknown, confirmed, stale, failed };

struct Neighbour {
  NeighbourKey key;
  NeighbourState state = NeighbourState::unknown;
  std::optional<Mac> mac;
};

// The devices that run our XDP program.
struct XdpDevices {
  bool generic = false;
  std::set<int> links;
};

enum class Reach : std::uint8_t {
  pending,  // the neighbour has been asked for; until it answers, packets take the detour
  direct,
  unreachable,
  sockets,  // XDP neither reaches this far end nor sees its packets
};

struct NextHop {
  Reach reach = Reach::pending;
  int device = 0;
  std::uint16_t vlan = 0;
  std::uint32_t mtu = 0;
  Mac from{};
  Mac to{};
  bool operator==(const NextHop&) const = default;
};

// The device on which XDP sees a link's packets: a VLAN interface has no driver of its own.
int xdp_device_of(const Link& link, bool generic);

NextHop next_hop(const Route& route, const Neighbour& neighbour, const Links& links, const XdpDevices& devices);

}  // namespace varco::media
