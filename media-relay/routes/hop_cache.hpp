#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "media-relay/routes/topology.hpp"

namespace varco::media {

struct HopKey {
  Ipv4 from;  // ours: policy routing may go by it
  Ipv4 to;
  auto operator<=>(const HopKey&) const = default;
};

// The next hop of every far end that a bridge uses or lately used, kept in step with what it is told of the network.
// It does no I/O.
class HopCache {
 public:
  using Time = std::chrono::steady_clock::time_point;
  // Told of each change; `pending` for a hop that is forgotten.
  using Publish = std::function<void(HopKey, const NextHop&)>;
  static constexpr std::chrono::minutes unused_lifetime{5};

  HopCache(std::size_t capacity, Publish publish) : capacity_(capacity), publish_(std::move(publish)) {}

  // Counts one more user of the hop. `find_route` is called for a new one; a full cache gives Reach::sockets.
  Reach acquire(HopKey key, const std::function<Route()>& find_route);
  void release(HopKey key, Time now);
  [[nodiscard]] Reach reach(HopKey key) const;
  [[nodiscard]] std::vector<HopKey> keys() const;

  void set_links(Links links, XdpDevices devices);
  void set_route(HopKey key, const Route& route);
  void set_neighbour(const Neighbour& neighbour);
  void set_neighbours(const std::vector<Neighbour>& all);

  // Forgets long unused hops. XDP's packets do not keep the kernel's neighbours fresh, so all that are in use and not
  // confirmed are to be solicited.
  void tick(Time now);
  [[nodiscard]] bool has_solicitations() const { return !to_solicit_.empty(); }
  std::set<NeighbourKey> take_solicitations();
  // Whether, since the last call, a hop has moved to or from Reach::sockets.
  bool take_engine_change();

 private:
  struct Hop {
    Route route;
    NextHop next;
    std::optional<Mac> last_mac;  // serves while the kernel, having flushed the neighbour, asks for it again
    std::size_t users = 0;
    Time unused_since;
    bool over_capacity = false;
  };

  [[nodiscard]] Neighbour neighbour_of(const Hop& hop) const;
  void update(HopKey key, Hop& hop);
  void solicit_if_unconfirmed(const Hop& hop);

  std::size_t capacity_;
  Publish publish_;
  std::map<HopKey, Hop> hops_;
  std::map<NeighbourKey, Neighbour> neighbours_;
  Links links_;
  XdpDevices devices_;
  std::set<NeighbourKey> to_solicit_;
  bool engine_change_ = false;
};

}  // namespace varco::media
