#include "media-relay/routes/topology.hpp"

#include <algorithm>

namespace varco::media {

int xdp_device_of(const Link& link, bool generic) {
  return !generic && link.kind == LinkKind::vlan && link.parent != 0 ? link.parent : link.index;
}

NextHop next_hop(const Route& route, const Neighbour& neighbour, const Links& links, const XdpDevices& devices) {
  if (route.kind == RouteKind::none) return {.reach = Reach::unreachable};
  const auto found = links.find(route.link);
  if (route.kind != RouteKind::unicast || found == links.end()) return {.reach = Reach::sockets};

  const Link& link = found->second;
  const int device = xdp_device_of(link, devices.generic);
  if (!link.has_ethernet_header() || !link.uses_arp || !devices.links.contains(device)) {
    return {.reach = Reach::sockets};
  }
  if (neighbour.state == NeighbourState::failed) return {.reach = Reach::unreachable};
  if (!neighbour.mac) return {.reach = Reach::pending};
  return {.reach = Reach::direct,
          .device = device,
          .vlan = device == link.index ? std::uint16_t{0} : link.vlan,
          .mtu = route.mtu != 0 ? std::min(route.mtu, link.mtu) : link.mtu,
          .from = link.mac,
          .to = *neighbour.mac};
}

}  // namespace varco::media
