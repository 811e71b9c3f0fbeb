#include "media-relay/routes/hop_cache.hpp"

#include <gtest/gtest.h>
#include <libmnl/libmnl.h>
#include <linux/if_link.h>
#include <linux/rtnetlink.h>
#include <net/if_arp.h>
#include <netinet/in.h>

#include "media-relay/routes/messages.hpp"
#include "media-relay/xdp/placement.hpp"

namespace varco::media {
namespace {

constexpr Mac our_mac{2, 0, 0, 0, 0, 1};
constexpr Mac vlan_mac{2, 0, 0, 0, 0, 2};
constexpr Mac gateway_mac{2, 0, 0, 0, 0, 9};
constexpr Ipv4 gateway{0x0a000001};
constexpr NeighbourKey gateway_key{2, gateway};
const Route by_gateway{RouteKind::unicast, 2, gateway};
const Neighbour known_gateway{gateway_key, NeighbourState::confirmed, gateway_mac};

const Links links{
    {2, {.index = 2, .name = "eth0", .kind = LinkKind::ethernet, .mac = our_mac, .mtu = 1500}},
    {3, {.index = 3, .name = "eth0.7", .kind = LinkKind::vlan, .mac = vlan_mac, .mtu = 1400, .parent = 2, .vlan = 7}},
    {4, {.index = 4, .name = "tun0", .kind = LinkKind::other}},
    {5, {.index = 5, .name = "eth1", .kind = LinkKind::ethernet}}};
const XdpDevices driver_mode{false, {2}};
const XdpDevices generic_mode{true, {2, 3}};

TEST(NextHop, TagsAVlanInDriverModeAndLeavesThatToItsInterfaceInGenericMode) {
  const Route route{RouteKind::unicast, 3, gateway};
  EXPECT_EQ(next_hop(route, known_gateway, links, driver_mode),
            (NextHop{Reach::direct, 2, 7, 1400, vlan_mac, gateway_mac}));
  EXPECT_EQ(next_hop(route, known_gateway, links, generic_mode),
            (NextHop{Reach::direct, 3, 0, 1400, vlan_mac, gateway_mac}));
  EXPECT_EQ(names_of(xdp_devices({links.at(3), links.at(2)}, links, false)), "eth0");
  EXPECT_EQ(names_of(xdp_devices({links.at(3), links.at(2)}, links, true)), "eth0.7, eth0");
}

TEST(NextHop, ReadsAVlanFromItsNetlinkMessage) {
  alignas(nlmsghdr) std::array<char, 256> buffer{};
  nlmsghdr* message = mnl_nlmsg_put_header(buffer.data());
  *static_cast<ifinfomsg*>(mnl_nlmsg_put_extra_header(message, sizeof(ifinfomsg))) = {.ifi_type = ARPHRD_ETHER,
                                                                                      .ifi_index = 3};
  mnl_attr_put_u32(message, IFLA_LINK, 2);
  nlattr* info = mnl_attr_nest_start(message, IFLA_LINKINFO);
  mnl_attr_put_strz(message, IFLA_INFO_KIND, "vlan");
  nlattr* data = mnl_attr_nest_start(message, IFLA_INFO_DATA);
  mnl_attr_put_u16(message, IFLA_VLAN_PROTOCOL, htons(0x8100));
  mnl_attr_put_u16(message, IFLA_VLAN_ID, 7);
  mnl_attr_nest_end(message, data);
  mnl_attr_nest_end(message, info);
  const Link link = read_link(*message);
  EXPECT_EQ(link.kind, LinkKind::vlan);
  EXPECT_EQ(link.parent, 2);
  EXPECT_EQ(link.vlan, 7);
}

TEST(NextHop, LeavesToTheSocketsWhatXdpCannotReach) {
  for (const Route route : {Route{RouteKind::local}, Route{RouteKind::special, 2}, Route{RouteKind::unicast, 4},
                            Route{RouteKind::unicast, 5}, Route{RouteKind::unicast, 99}}) {
    EXPECT_EQ(next_hop(route, known_gateway, links, driver_mode).reach, Reach::sockets) << route.link;
  }
  EXPECT_EQ(next_hop({}, known_gateway, links, driver_mode).reach, Reach::unreachable);
  EXPECT_EQ(next_hop({RouteKind::unicast, 2, gateway, 900}, known_gateway, links, driver_mode).mtu, 900);
}

class Hops : public testing::Test {
 protected:
  Hops() { cache.set_links(links, driver_mode); }

  static HopKey far_end(std::uint32_t n) { return {{1}, {100 + n}}; }
  Reach acquire(std::uint32_t n) {
    return cache.acquire(far_end(n), [this] {
      ++lookups;
      return by_gateway;
    });
  }

  std::map<HopKey, NextHop> published;
  HopCache cache{4, [this](HopKey key, const NextHop& hop) { published[key] = hop; }};
  HopCache::Time now;
  int lookups = 0;
};

TEST_F(Hops, AskForTheNeighbourOnceAndAllLearnOfIt) {
  EXPECT_EQ(acquire(1), Reach::pending);
  EXPECT_EQ(acquire(2), Reach::pending);
  EXPECT_EQ(cache.take_solicitations(), std::set{gateway_key});
  cache.set_neighbour(known_gateway);
  EXPECT_EQ(published[far_end(1)].to, gateway_mac);
  EXPECT_EQ(published[far_end(2)].to, gateway_mac);
  cache.tick(now);
  EXPECT_FALSE(cache.has_solicitations());
}

TEST_F(Hops, CostALaterCallNoLookUpUntilLongUnused) {
  cache.set_neighbour(known_gateway);
  acquire(1);
  cache.release(far_end(1), now);
  EXPECT_EQ(acquire(1), Reach::direct);
  cache.tick(now + 2 * HopCache::unused_lifetime);
  EXPECT_EQ(lookups, 1);
  cache.release(far_end(1), now);
  cache.tick(now + HopCache::unused_lifetime);
  EXPECT_TRUE(cache.keys().empty());
  EXPECT_EQ(published[far_end(1)].reach, Reach::pending);
}

TEST_F(Hops, KeepSendingWhileAStaleOrFlushedNeighbourIsAskedAgain) {
  cache.set_neighbour(known_gateway);
  acquire(1);
  for (const Neighbour& news : {Neighbour{gateway_key, NeighbourState::stale, gateway_mac}, Neighbour{gateway_key}}) {
    cache.set_neighbour(news);
    cache.tick(now);
    EXPECT_EQ(published[far_end(1)].reach, Reach::direct);
    EXPECT_EQ(cache.take_solicitations(), std::set{gateway_key});
  }
}

TEST_F(Hops, GiveAFailedNeighbourAnotherChanceWithANewCall) {
  acquire(1);
  cache.set_neighbour({gateway_key, NeighbourState::failed});
  EXPECT_EQ(published[far_end(1)].reach, Reach::unreachable);
  cache.release(far_end(1), now);
  EXPECT_EQ(acquire(1), Reach::pending);
}

TEST_F(Hops, OverflowToTheSocketsAndStillFollowRoutes) {
  cache.set_neighbour(known_gateway);
  for (std::uint32_t n = 0; n < 4; ++n) EXPECT_EQ(acquire(n), Reach::direct);
  EXPECT_EQ(acquire(4), Reach::sockets);
  cache.set_route(far_end(4), by_gateway);
  EXPECT_FALSE(cache.take_engine_change());
  cache.set_route(far_end(0), {RouteKind::local});
  EXPECT_TRUE(cache.take_engine_change());

  cache.release(far_end(4), now);
  cache.release(far_end(3), now);
  EXPECT_EQ(acquire(4), Reach::direct);
}

}  // namespace
}  // namespace varco::media
