#include "media-relay/routes/hop_cache.hpp"

#include <cassert>
#include <utility>

namespace varco::media {
namespace {

NeighbourKey neighbour_key(const Route& route) { return {route.link, route.neighbour}; }

}  // namespace

Reach HopCache::acquire(HopKey key, const std::function<Route()>& find_route) {
  const auto [entry, is_new] = hops_.try_emplace(key);
  Hop& hop = entry->second;
  if (hop.users++ > 0) return hop.next.reach;
  if (is_new) {
    hop.over_capacity = hops_.size() > capacity_;
    hop.route = hop.over_capacity ? Route{.kind = RouteKind::special} : find_route();
  }
  // A neighbour that once failed to answer gets the benefit of the doubt from a new call.
  if (neighbour_of(hop).state == NeighbourState::failed) set_neighbour({.key = neighbour_key(hop.route)});
  const bool engine_change = engine_change_;
  update(key, hop);
  engine_change_ = engine_change;
  solicit_if_unconfirmed(hop);
  return hop.next.reach;
}

void HopCache::release(HopKey key, Time now) {
  const auto entry = hops_.find(key);
  assert(entry != hops_.end() && entry->second.users > 0);
  if (--entry->second.users > 0) return;
  entry->second.unused_since = now;
  // Idle hops must not crowd out those of new calls.
  if (entry->second.over_capacity || hops_.size() > capacity_ / 2) {
    publish_(key, {});
    hops_.erase(entry);
  }
}

Reach HopCache::reach(HopKey key) const {
  const auto entry = hops_.find(key);
  return entry == hops_.end() ? Reach::pending : entry->second.next.reach;
}

std::vector<HopKey> HopCache::keys() const {
  std::vector<HopKey> keys;
  keys.reserve(hops_.size());
  for (const auto& [key, hop] : hops_) keys.push_back(key);
  return keys;
}

void HopCache::set_links(Links links, XdpDevices devices) {
  links_ = std::move(links);
  devices_ = std::move(devices);
  for (auto& [key, hop] : hops_) update(key, hop);
}

void HopCache::set_route(HopKey key, const Route& route) {
  const auto entry = hops_.find(key);
  if (entry == hops_.end() || entry->second.route == route || entry->second.over_capacity) return;
  Hop& hop = entry->second;
  if (neighbour_key(hop.route) != neighbour_key(route)) hop.last_mac.reset();
  hop.route = route;
  update(key, hop);
  solicit_if_unconfirmed(hop);
}

void HopCache::set_neighbour(const Neighbour& neighbour) {
  const auto known = neighbours_.find(neighbour.key);
  const bool same_address = known != neighbours_.end() && known->second.mac && known->second.mac == neighbour.mac;
  if (neighbour.state == NeighbourState::unknown) {
    neighbours_.erase(neighbour.key);
  } else {
    neighbours_[neighbour.key] = neighbour;
  }
  if (neighbour.state == NeighbourState::confirmed) to_solicit_.erase(neighbour.key);
  if (same_address) return;
  for (auto& [key, hop] : hops_) {
    if (neighbour_key(hop.route) == neighbour.key) update(key, hop);
  }
}

void HopCache::set_neighbours(const std::vector<Neighbour>& all) {
  neighbours_.clear();
  for (const Neighbour& neighbour : all) {
    if (neighbour.state != NeighbourState::unknown) neighbours_[neighbour.key] = neighbour;
  }
  for (auto& [key, hop] : hops_) update(key, hop);
}

void HopCache::tick(Time now) {
  for (auto entry = hops_.begin(); entry != hops_.end();) {
    const Hop& hop = entry->second;
    if (hop.users == 0 && now - hop.unused_since >= unused_lifetime) {
      publish_(entry->first, {});
      entry = hops_.erase(entry);
    } else {
      solicit_if_unconfirmed(hop);
      ++entry;
    }
  }
}

std::set<NeighbourKey> HopCache::take_solicitations() { return std::exchange(to_solicit_, {}); }
bool HopCache::take_engine_change() { return std::exchange(engine_change_, false); }

Neighbour HopCache::neighbour_of(const Hop& hop) const {
  const auto found = neighbours_.find(neighbour_key(hop.route));
  if (found != neighbours_.end()) return found->second;
  return {.key = neighbour_key(hop.route), .mac = hop.last_mac};
}

void HopCache::update(HopKey key, Hop& hop) {
  const Neighbour neighbour = neighbour_of(hop);
  hop.last_mac = neighbour.mac;
  const NextHop next = next_hop(hop.route, neighbour, links_, devices_);
  if (next == hop.next) return;
  engine_change_ |= (next.reach == Reach::sockets) != (hop.next.reach == Reach::sockets);
  hop.next = next;
  publish_(key, next);
}

void HopCache::solicit_if_unconfirmed(const Hop& hop) {
  if (hop.users == 0 || hop.route.kind != RouteKind::unicast || hop.next.reach == Reach::sockets) return;
  if (neighbour_of(hop).state != NeighbourState::confirmed) to_solicit_.insert(neighbour_key(hop.route));
}

}  // namespace varco::media
