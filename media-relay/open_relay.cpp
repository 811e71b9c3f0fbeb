#include "media-relay/open_relay.hpp"

#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>

#include "media-relay/switchboard.hpp"

namespace varco::media {
namespace {

tl::unexpected<OpenError> wrong(Setting setting, std::string message) {
  return tl::unexpected(OpenError{setting, std::move(message)});
}

template <typename T>
void sort_unique(std::vector<T>& values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

tl::expected<Geometry, OpenError> geometry_of(const RelaySettings& settings) {
  if (settings.addresses.empty() || settings.addresses.front().bits == 0) {
    return wrong(Setting::addresses, "media needs an address of this host to put in SDP, and 0.0.0.0 is none");
  }
  if (settings.addresses.size() > bpf::MAX_ADDRESSES || settings.sip_listeners.size() > bpf::MAX_LISTENERS) {
    return wrong(Setting::addresses, fmt::format("at most {} media addresses and {} SIP ports are possible",
                                                 int{bpf::MAX_ADDRESSES}, int{bpf::MAX_LISTENERS}));
  }
  const auto [lowest, last] = settings.ports;
  const int first = lowest + lowest % 2;
  const int pairs = (last + 1 - first) / 2;
  if (lowest < 1024 || pairs < 2) {
    return wrong(Setting::ports, fmt::format("ports {} to {} will not do: start at 1024 or above, and give each call "
                                             "two even ports with the odd one after each",
                                             lowest, last));
  }
  return Geometry{settings.addresses, static_cast<std::uint16_t>(first), static_cast<std::uint32_t>(pairs)};
}

tl::expected<void, OpenError> check_host(const RelaySettings& settings, const Links& links, Netlink& netlink) {
  for (const Ipv4 address : settings.addresses) {
    if (settings.standby || link_of(address, links, netlink, false) != nullptr) continue;
    return wrong(Setting::addresses,
                 fmt::format("the media address {} is on no interface of this host; `ip -4 address` "
                             "lists those that are",
                             to_string(address)));
  }
  for (const std::string& name : settings.devices) {
    const Link* link = link_named(name, links);
    if (link != nullptr && link->has_ethernet_header()) continue;
    return wrong(Setting::devices, fmt::format("this host has no Ethernet interface named {}; see `ip link`", name));
  }
  return {};
}

// XDP would take a port from under the program that has bound it, so those are never given out.
std::vector<PortPool> make_pools(const RelaySettings& settings, const Geometry& geometry, bool xdp) {
  std::vector<Endpoint> taken = xdp ? bound_udp_ports() : std::vector<Endpoint>();
  taken.insert(taken.end(), settings.sip_listeners.begin(), settings.sip_listeners.end());
  const std::size_t reserve = emergency_reserve(geometry.pairs_per_address, settings.emergency_reserve_percent);
  std::vector<PortPool> pools;
  for (const Ipv4 address : geometry.addresses) {
    PortPool& pool = pools.emplace_back(geometry.first_port, geometry.pairs_per_address, reserve);
    for (const Endpoint& other : taken) {
      if (other.address != address && other.address.bits != 0) continue;
      pool.take_exactly(static_cast<std::uint16_t>(other.port & ~1));
    }
  }
  return pools;
}

// A call in the socket engine has four sockets.
void raise_file_limit() {
  rlimit limit{};
  if (::getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &limit);
}

// The program of an earlier run would keep the packets from our sockets.
void detach_leftovers(const RelaySettings& settings, const Links& links, Netlink& netlink) {
  const auto arrivals = arrival_links(settings, links, netlink);
  for (const bool generic : {false, true}) {
    for (const Link& device : xdp_devices(arrivals, links, generic)) {
      const auto detached = detach_leftover(device, Inheritance(settings.state_dir));
      if (!detached && settings.warn) settings.warn(detached.error());
    }
  }
}

// Null, with the reason in `opened`, for the socket engine.
tl::expected<std::unique_ptr<XdpEngine>, OpenError> choose_engine(const RelaySettings& settings,
                                                                  const Geometry& geometry, OpenedRelay& opened) {
  if (settings.engine == Engine::sockets) {
    opened.reason = "sockets, as configured";
    opened.reason_label = "configured";
    return nullptr;
  }
  auto xdp = XdpEngine::open(settings, geometry);
  if (xdp) {
    opened.engine = (*xdp)->engine();
    opened.reason = (*xdp)->started().reason;
    opened.reason_label = (*xdp)->started().reason_label;
    return std::move(*xdp);
  }
  if (settings.engine) {
    return wrong(Setting::engine, fmt::format("\"{}\" cannot run: {}. \"auto\" takes the fastest engine that can",
                                              to_string(*settings.engine), xdp.error().words));
  }
  opened.reason = "sockets, because " + xdp.error().words;
  opened.reason_label = xdp.error().label;
  return nullptr;
}

tl::expected<Switchboard::Parts, std::string> assemble(const RelaySettings& settings, const Geometry& geometry,
                                                       std::unique_ptr<XdpEngine> xdp) {
  const auto failure = [&xdp](const std::string& message) {
    if (xdp) xdp->detach();
    return tl::unexpected(message);
  };
  auto flows = FlowTable::map(geometry.pairs(), xdp ? xdp->started().flows.get() : -1);
  if (!flows) return failure(flows.error());
  std::vector<std::unique_ptr<SocketWorker>> workers;
  while (workers.size() < std::max(settings.threads, 1U)) {
    auto worker = SocketWorker::start();
    if (!worker) return failure(worker.error());
    workers.push_back(std::move(*worker));
  }
  auto pools = make_pools(settings, geometry, xdp != nullptr);
  return Switchboard::Parts{geometry, std::move(pools), std::move(xdp), std::move(*flows), std::move(workers)};
}

}  // namespace

tl::expected<OpenedRelay, OpenError> open_relay(const RelaySettings& given) {
  RelaySettings settings = given;
  sort_unique(settings.addresses);
  sort_unique(settings.sip_listeners);
  const auto geometry = geometry_of(settings);
  if (!geometry) return tl::unexpected(geometry.error());
  // Where a sandbox denies netlink, the socket engine still works.
  auto netlink = Netlink::open();
  const auto links = netlink ? netlink->links() : std::nullopt;
  if (links) {
    if (auto checked = check_host(settings, *links, *netlink); !checked) return tl::unexpected(checked.error());
  }
  raise_file_limit();

  OpenedRelay opened;
  auto xdp = choose_engine(settings, *geometry, opened);
  if (!xdp) return tl::unexpected(xdp.error());
  if (!*xdp && links) detach_leftovers(settings, *links, *netlink);
  auto parts = assemble(settings, *geometry, std::move(*xdp));
  if (!parts) return wrong(Setting::engine, parts.error());
  opened.relay = std::make_unique<Switchboard>(std::move(settings), std::move(*parts));
  return opened;
}

tl::expected<std::vector<std::string>, std::string> detach_xdp(const std::string& state_dir) {
  auto netlink = Netlink::open();
  if (!netlink) return tl::unexpected(netlink.error());
  const auto links = netlink->links();
  if (!links) return tl::unexpected<std::string>("cannot list the network interfaces");
  const Inheritance inheritance(state_dir);
  std::vector<std::string> names;
  for (const auto& [index, link] : *links) {
    const auto detached = detach_leftover(link, inheritance);
    if (!detached) return tl::unexpected(detached.error());
    if (*detached) names.push_back(link.name);
  }
  inheritance.forget();
  return names;
}

}  // namespace varco::media
