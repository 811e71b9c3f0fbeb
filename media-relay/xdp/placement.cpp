#include "media-relay/xdp/placement.hpp"

#include <fmt/format.h>
#include <linux/capability.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>

namespace varco::media {
namespace {

template <typename Test>
const Link* find_link(const Links& links, Test test) {
  const auto found = std::ranges::find_if(links, [&](const auto& entry) { return test(entry.second); });
  return found == links.end() ? nullptr : &found->second;
}

void add_once(std::vector<Link>& links, const Link* link) {
  if (link == nullptr || !link->has_ethernet_header()) return;
  if (std::ranges::find(links, link->index, &Link::index) == links.end()) links.push_back(*link);
}

}  // namespace

const Link* link_of(Ipv4 address, const Links& links, Netlink& netlink, bool standby) {
  const auto has_address = [&](const Link& link) { return std::ranges::count(link.addresses, address) > 0; };
  if (const Link* holder = find_link(links, has_address)) return holder;
  const Route route = netlink.route({}, address);
  if (route.kind == RouteKind::local) {
    return find_link(links, [](const Link& link) { return link.kind == LinkKind::loopback; });
  }
  if (!standby || route.neighbour != address) return nullptr;
  return find_link(links, [&](const Link& link) { return link.index == route.link; });
}

const Link* link_named(const std::string& name, const Links& links) {
  return find_link(links, [&](const Link& link) { return link.name == name; });
}

std::vector<Link> arrival_links(const RelaySettings& settings, const Links& links, Netlink& netlink) {
  std::vector<Link> arrivals;
  for (const Ipv4 address : settings.addresses) add_once(arrivals, link_of(address, links, netlink, settings.standby));
  for (const Endpoint& listener : settings.sip_listeners) {
    add_once(arrivals, link_of(listener.address, links, netlink, settings.standby));
  }
  for (const std::string& name : settings.devices) add_once(arrivals, link_named(name, links));
  return arrivals;
}

std::vector<Link> xdp_devices(const std::vector<Link>& arrivals, const Links& links, bool generic) {
  std::vector<Link> devices;
  for (const Link& link : arrivals) {
    add_once(devices, find_link(links, [&](const Link& other) { return other.index == xdp_device_of(link, generic); }));
  }
  return devices;
}

std::optional<Obstacle> link_obstacle(const RelaySettings& settings, const Links& links, Netlink& netlink) {
  for (const Ipv4 address : settings.addresses) {
    const Link* link = link_of(address, links, netlink, settings.standby);
    if (link == nullptr || link->has_ethernet_header()) continue;
    // A service address on loopback or on a dummy is reached through the devices that the settings name.
    if (!settings.devices.empty() && address.bits >> 24 != 127) continue;
    if (link->kind == LinkKind::loopback) {
      return Obstacle{"loopback", fmt::format("the media address {} is on loopback", to_string(address))};
    }
    return Obstacle{"not_ethernet", fmt::format("the media address {} is on {}, which is not an Ethernet interface",
                                                to_string(address), link->name)};
  }
  return std::nullopt;
}

std::optional<Obstacle> privilege_obstacle() {
  __user_cap_header_struct header{.version = _LINUX_CAPABILITY_VERSION_3};
  std::array<__user_cap_data_struct, _LINUX_CAPABILITY_U32S_3> data{};
  if (::syscall(SYS_capget, &header, data.data()) != 0) return std::nullopt;
  const auto has = [&](unsigned capability) { return (data[capability / 32].effective >> capability % 32 & 1) != 0; };
  std::vector<std::string_view> missing;
  if (!has(CAP_BPF) && !has(CAP_SYS_ADMIN)) missing.emplace_back("CAP_BPF");
  if (!has(CAP_NET_ADMIN)) missing.emplace_back("CAP_NET_ADMIN");
  if (!has(CAP_PERFMON) && !has(CAP_SYS_ADMIN)) missing.emplace_back("CAP_PERFMON");
  if (missing.empty()) return std::nullopt;
  return Obstacle{"no_privileges",
                  fmt::format("the process lacks the privileges for XDP: {}", fmt::join(missing, ", "))};
}

std::string names_of(const std::vector<Link>& links) {
  std::string names;
  for (const Link& link : links) names += (names.empty() ? "" : ", ") + link.name;
  return names;
}

}  // namespace varco::media
