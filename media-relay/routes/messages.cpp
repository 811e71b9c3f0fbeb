#include "media-relay/routes/messages.hpp"

#include <arpa/inet.h>
#include <libmnl/libmnl.h>
#include <linux/if_ether.h>
#include <linux/if_link.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <net/if_arp.h>

#include <cstring>
#include <string_view>

namespace varco::media {
namespace {

class Attributes {
 public:
  Attributes(const nlmsghdr& message, unsigned header_size) { mnl_attr_parse(&message, header_size, keep, this); }
  explicit Attributes(const nlattr* nest) {
    if (nest != nullptr) mnl_attr_parse_nested(nest, keep, this);
  }

  [[nodiscard]] bool has(unsigned type) const { return by_type_[type] != nullptr; }
  [[nodiscard]] Attributes nested(unsigned type) const { return Attributes(by_type_[type]); }
  [[nodiscard]] std::string_view text(unsigned type) const { return has(type) ? mnl_attr_get_str(by_type_[type]) : ""; }
  [[nodiscard]] Ipv4 address(unsigned type) const { return {ntohl(value<std::uint32_t>(type).value_or(0))}; }

  template <typename T>
  [[nodiscard]] std::optional<T> value(unsigned type) const {
    if (!has(type) || mnl_attr_get_payload_len(by_type_[type]) != sizeof(T)) return std::nullopt;
    T value;
    std::memcpy(&value, mnl_attr_get_payload(by_type_[type]), sizeof(T));
    return value;
  }

 private:
  static int keep(const nlattr* attribute, void* self) {
    auto& by_type = static_cast<Attributes*>(self)->by_type_;
    if (const auto type = mnl_attr_get_type(attribute); type < by_type.size()) by_type[type] = attribute;
    return MNL_CB_OK;
  }

  std::array<const nlattr*, 64> by_type_{};
};

template <typename Header>
const Header& header_of(const nlmsghdr& message) {
  return *static_cast<const Header*>(mnl_nlmsg_get_payload(&message));
}

void read_vlan(const Attributes& attributes, Link& link) {
  const Attributes data = attributes.nested(IFLA_LINKINFO).nested(IFLA_INFO_DATA);
  link.kind = LinkKind::vlan;
  link.vlan = data.value<std::uint16_t>(IFLA_VLAN_ID).value_or(0);
  // The program reads and writes 802.1Q tags only; without a parent, the interface itself is the device.
  if (!attributes.has(IFLA_LINK_NETNSID) && data.value<std::uint16_t>(IFLA_VLAN_PROTOCOL) == htons(ETH_P_8021Q)) {
    link.parent = attributes.value<int>(IFLA_LINK).value_or(0);
  }
}

}  // namespace

Link read_link(const nlmsghdr& message) {
  const auto& header = header_of<ifinfomsg>(message);
  const Attributes attributes(message, sizeof header);
  Link link;
  link.index = header.ifi_index;
  link.name = attributes.text(IFLA_IFNAME);
  link.uses_arp = (header.ifi_flags & IFF_NOARP) == 0;
  link.mac = attributes.value<Mac>(IFLA_ADDRESS).value_or(Mac{});
  link.mtu = attributes.value<std::uint32_t>(IFLA_MTU).value_or(0);
  const std::string_view kind = attributes.nested(IFLA_LINKINFO).text(IFLA_INFO_KIND);
  if (header.ifi_type != ARPHRD_ETHER) {
    link.kind = header.ifi_type == ARPHRD_LOOPBACK ? LinkKind::loopback : LinkKind::other;
  } else if (kind == "vlan") {
    read_vlan(attributes, link);
  } else {
    link.kind = kind == "veth" ? LinkKind::veth : LinkKind::ethernet;
  }
  return link;
}

void add_address(const nlmsghdr& message, Links& links) {
  const auto& header = header_of<ifaddrmsg>(message);
  const auto link = links.find(static_cast<int>(header.ifa_index));
  if (link != links.end()) link->second.addresses.push_back(Attributes(message, sizeof header).address(IFA_LOCAL));
}

Route read_route(const nlmsghdr& message, Ipv4 destination) {
  const auto& header = header_of<rtmsg>(message);
  if (header.rtm_type == RTN_LOCAL) return {.kind = RouteKind::local};
  if (header.rtm_type != RTN_UNICAST) return {};
  const Attributes attributes(message, sizeof header);
  return {.kind = attributes.has(RTA_ENCAP) || attributes.has(RTA_VIA) ? RouteKind::special : RouteKind::unicast,
          .link = attributes.value<int>(RTA_OIF).value_or(0),
          .neighbour = attributes.has(RTA_GATEWAY) ? attributes.address(RTA_GATEWAY) : destination,
          .mtu = attributes.nested(RTA_METRICS).value<std::uint32_t>(RTAX_MTU).value_or(0)};
}

std::optional<Neighbour> read_neighbour(const nlmsghdr& message) {
  const auto& header = header_of<ndmsg>(message);
  if (header.ndm_family != AF_INET || (header.ndm_flags & NTF_PROXY) != 0) return std::nullopt;
  const Attributes attributes(message, sizeof header);
  Neighbour neighbour{.key = {header.ndm_ifindex, attributes.address(NDA_DST)}};
  if (message.nlmsg_type == RTM_DELNEIGH) return neighbour;
  if ((header.ndm_state & NUD_FAILED) != 0) {
    // A flush fails each entry on its way out, without having probed it.
    if (attributes.value<std::uint32_t>(NDA_PROBES).value_or(0) > 0 && message.nlmsg_pid == 0) {
      neighbour.state = NeighbourState::failed;
    }
    return neighbour;
  }
  neighbour.mac = attributes.value<Mac>(NDA_LLADDR);
  if (neighbour.mac) {
    neighbour.state = (header.ndm_state & NUD_STALE) != 0 ? NeighbourState::stale : NeighbourState::confirmed;
  }
  return neighbour;
}

}  // namespace varco::media
