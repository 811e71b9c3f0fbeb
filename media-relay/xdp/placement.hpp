#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <tl/expected.hpp>
#include <vector>

#include "media-relay/open_relay.hpp"
#include "media-relay/routes/netlink.hpp"

namespace varco::media {

// Why XDP, or its driver mode, cannot run here.
struct Obstacle {
  std::string_view label;  // see OpenedRelay::reason_label
  std::string words;
};

// The link that has the address. For a standby's absent address, the one on whose network it lies.
const Link* link_of(Ipv4 address, const Links& links, Netlink& netlink, bool standby);
const Link* link_named(const std::string& name, const Links& links);

// The links on which our packets arrive, as far as XDP can run on them.
std::vector<Link> arrival_links(const RelaySettings& settings, const Links& links, Netlink& netlink);
// The devices to attach to for those links.
std::vector<Link> xdp_devices(const std::vector<Link>& arrivals, const Links& links, bool generic);

std::optional<Obstacle> link_obstacle(const RelaySettings& settings, const Links& links, Netlink& netlink);
std::optional<Obstacle> privilege_obstacle();

std::string names_of(const std::vector<Link>& links);

}  // namespace varco::media
