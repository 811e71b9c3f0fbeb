#include "media-relay/xdp/xdp_engine.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "media-relay/threads.hpp"

namespace varco::media {

using namespace std::chrono_literals;

tl::expected<XdpEngine::Channels, std::string> XdpEngine::open_channels() {
  auto for_calls = Netlink::open();
  if (!for_calls) return tl::unexpected(for_calls.error());
  auto for_upkeep = Netlink::open();
  if (!for_upkeep) return tl::unexpected(for_upkeep.error());
  auto events = NetlinkEvents::open();
  if (!events) return tl::unexpected(events.error());
  Descriptor waker(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
  if (!waker) return tl::unexpected("cannot open an eventfd: " + error_text(errno));
  return Channels{std::move(*for_calls), std::move(*for_upkeep), std::move(*events), std::move(waker)};
}

tl::expected<std::unique_ptr<XdpEngine>, Obstacle> XdpEngine::open(const RelaySettings& settings,
                                                                   const Geometry& geometry) {
  // Listening starts before the first reading, so that no change falls between them.
  auto channels = open_channels();
  if (!channels) return tl::unexpected(Obstacle{"xdp_failed", channels.error()});
  const auto links = channels->for_upkeep.links();
  if (!links) return tl::unexpected(Obstacle{"xdp_failed", "cannot list the network interfaces"});
  auto xdp = start_xdp(settings, geometry, *links, channels->for_upkeep);
  if (!xdp) return tl::unexpected(xdp.error());
  return std::unique_ptr<XdpEngine>(new XdpEngine(settings, geometry, std::move(*xdp), std::move(*channels), *links));
}

XdpEngine::XdpEngine(RelaySettings settings, const Geometry& geometry, StartedXdp xdp, Channels channels,
                     const Links& links)
    : settings_(std::move(settings)),
      flows_name_(flows_map_name(geometry)),
      xdp_(std::move(xdp)),
      engine_(xdp_.attachments->devices().generic ? Engine::xdp_generic : Engine::xdp),
      channels_(std::move(channels)),
      hops_(bpf::MAX_HOPS, [this](HopKey key, const NextHop& hop) { xdp_.program->set_hop(key, hop); }),
      links_(links) {
  hops_.set_links(links, xdp_.attachments->devices());
  read_neighbours();
}

XdpEngine::~XdpEngine() { stop(); }

void XdpEngine::start(Callbacks callbacks) {
  callbacks_ = std::move(callbacks);
  thread_ = start_thread("varco-xdp", [this] { run(); });
}

void XdpEngine::stop() {
  stopping_ = true;
  ::eventfd_write(channels_.waker.get(), 1);
  if (thread_.joinable()) thread_.join();
}

Reach XdpEngine::acquire(HopKey key) {
  const std::lock_guard lock(hops_mutex_);
  const Reach reach = hops_.acquire(key, [&] { return channels_.for_calls.route(key.from, key.to); });
  if (hops_.has_solicitations()) ::eventfd_write(channels_.waker.get(), 1);
  return reach;
}

void XdpEngine::release(HopKey key) {
  const std::lock_guard lock(hops_mutex_);
  hops_.release(key, std::chrono::steady_clock::now());
}

Reach XdpEngine::reach(HopKey key) const {
  const std::lock_guard lock(hops_mutex_);
  return hops_.reach(key);
}

void XdpEngine::allow_sip_sources(const std::vector<Ipv4>& sources) {
  const std::lock_guard lock(control_mutex_);
  if (!xdp_.program->allow_sip_sources({sources.begin(), sources.end()})) {
    warn(fmt::format("XDP does not filter SIP: it has room for {} peer addresses", int{bpf::MAX_SIP_SOURCES}));
  }
}

void XdpEngine::take_over() {
  const std::lock_guard lock(control_mutex_);
  if (detached_ || std::exchange(taken_over_, true)) return;
  for (const std::string& failure : xdp_.attachments->take_over(links_)) {
    warn(failure);
    routes_outdated_ = true;
  }
  const Inheritance inheritance(settings_.state_dir);
  inheritance.note_programs({xdp_.program->id()});
  inheritance.pin_flows(xdp_.flows.get(), flows_name_);
}

void XdpEngine::detach() {
  const std::lock_guard lock(control_mutex_);
  if (std::exchange(detached_, true)) return;
  xdp_.attachments->detach();
  if (taken_over_) Inheritance(settings_.state_dir).forget();
}

void XdpEngine::run() {
  using Clock = std::chrono::steady_clock;
  constexpr auto tick_interval = 500ms;
  constexpr auto routes_at_most_every = 20ms;  // a routing daemon may change thousands in a row
  constexpr auto routes_at_least_every = 30s;  // redirects and path MTUs come without notice
  std::array<pollfd, 3> watched{
      {{xdp_.program->detours_fd(), POLLIN}, {channels_.events.fd(), POLLIN}, {channels_.waker.get(), POLLIN}}};
  auto next_tick = Clock::now();
  auto routes_read = Clock::now();
  while (!stopping_) {
    const auto wake_at = routes_outdated_ ? std::min(next_tick, routes_read + routes_at_most_every) : next_tick;
    const auto wait = std::max(std::chrono::ceil<std::chrono::milliseconds>(wake_at - Clock::now()), 0ms);
    ::poll(watched.data(), watched.size(), static_cast<int>(wait.count()));
    if (eventfd_t count = 0; watched[2].revents != 0) ::eventfd_read(channels_.waker.get(), &count);
    // Before a neighbour becomes known and later packets overtake them.
    xdp_.program->take_detours(callbacks_.send);
    if (watched[1].revents != 0) apply(channels_.events.read());

    if (Clock::now() >= routes_read + (routes_outdated_ ? routes_at_most_every : routes_at_least_every)) {
      read_routes();
      routes_read = Clock::now();
    }
    if (Clock::now() >= next_tick) {
      renew();
      next_tick = Clock::now() + tick_interval;
    }
    act_on_hops();
  }
  xdp_.program->take_detours(callbacks_.send);
}

void XdpEngine::apply(const NetworkChanges& changes) {
  for (const Neighbour& neighbour : changes.neighbours) {
    const std::lock_guard lock(hops_mutex_);
    hops_.set_neighbour(neighbour);
  }
  if (changes.missed) read_neighbours();
  if (changes.routes || changes.missed) routes_outdated_ = true;
}

void XdpEngine::read_neighbours() {
  const auto neighbours = channels_.for_upkeep.neighbours();
  const std::lock_guard lock(hops_mutex_);
  if (neighbours) hops_.set_neighbours(*neighbours);
}

void XdpEngine::read_routes() {
  auto links = channels_.for_upkeep.links();
  routes_outdated_ = !links;
  if (!links) return;
  XdpDevices devices = follow_devices(*links);
  std::unique_lock lock(hops_mutex_);
  hops_.set_links(std::move(*links), std::move(devices));
  for (const HopKey key : hops_.keys()) {
    lock.unlock();
    const Route route = channels_.for_upkeep.route(key.from, key.to);
    lock.lock();
    hops_.set_route(key, route);
  }
}

// An address may have come to another interface, or its interface may have been made anew.
XdpDevices XdpEngine::follow_devices(const Links& links) {
  const auto arrivals = arrival_links(settings_, links, channels_.for_upkeep);
  const std::lock_guard lock(control_mutex_);
  links_ = links;
  if (detached_) return {};
  Attachments& attachments = *xdp_.attachments;
  attachments.forget_missing(links);
  for (const Link& device : xdp_devices(arrivals, links, engine_ == Engine::xdp_generic)) {
    if (const auto added = attachments.add(device); !added) warn(added.error() + "; its calls use sockets");
  }
  if (taken_over_) {
    for (const std::string& failure : attachments.take_over(links)) warn(failure);
  }
  return attachments.devices();
}

void XdpEngine::renew() {
  {
    const std::lock_guard lock(control_mutex_);
    xdp_.program->renew(lease_end_ns(settings_));
  }
  const std::lock_guard lock(hops_mutex_);
  hops_.tick(std::chrono::steady_clock::now());
}

void XdpEngine::act_on_hops() {
  std::unique_lock lock(hops_mutex_);
  const auto unconfirmed = hops_.take_solicitations();
  const bool engines_changed = hops_.take_engine_change();
  lock.unlock();
  for (const NeighbourKey neighbour : unconfirmed) channels_.for_upkeep.solicit(neighbour);
  if (engines_changed) callbacks_.engines_changed();
}

void XdpEngine::warn(const std::string& message) {
  if (settings_.warn && warned_.insert(message).second) settings_.warn(message);
}

}  // namespace varco::media
