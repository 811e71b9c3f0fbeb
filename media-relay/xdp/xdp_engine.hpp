#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <thread>

#include "media-relay/routes/hop_cache.hpp"
#include "media-relay/routes/netlink.hpp"
#include "media-relay/xdp/start.hpp"

namespace varco::media {

// Keeps the running XDP program in step with the host: next hops, devices, its lease, and the packets that it cannot
// send itself. One thread does all of that, so the call path never waits for it. Thread-safe.
class XdpEngine {
 public:
  // Called on the engine's thread, with none of its locks held.
  struct Callbacks {
    std::function<void(const Detour&)> send;
    std::function<void()> engines_changed;  // a hop has moved to or from Reach::sockets
  };

  static tl::expected<std::unique_ptr<XdpEngine>, Obstacle> open(const RelaySettings& settings,
                                                                 const Geometry& geometry);
  ~XdpEngine();

  void start(Callbacks callbacks);
  void stop();

  [[nodiscard]] Engine engine() const { return engine_; }
  [[nodiscard]] const StartedXdp& started() const { return xdp_; }

  Reach acquire(HopKey key);
  void release(HopKey key);
  [[nodiscard]] Reach reach(HopKey key) const;

  void allow_sip_sources(const std::vector<Ipv4>& sources);
  // Puts this process's program in the place of the previous one's.
  void take_over();
  void detach();

 private:
  struct Channels {
    Netlink for_calls;
    Netlink for_upkeep;
    NetlinkEvents events;
    Descriptor waker;
  };

  XdpEngine(RelaySettings settings, const Geometry& geometry, StartedXdp xdp, Channels channels, const Links& links);
  static tl::expected<Channels, std::string> open_channels();

  void run();
  void apply(const NetworkChanges& changes);
  void read_neighbours();
  void read_routes();
  XdpDevices follow_devices(const Links& links);
  void renew();
  void act_on_hops();
  void warn(const std::string& message);

  const RelaySettings settings_;
  const std::string flows_name_;
  StartedXdp xdp_;
  const Engine engine_;
  Channels channels_;
  Callbacks callbacks_;

  mutable std::mutex hops_mutex_;  // also for channels_.for_calls; the call path takes it, so it is held briefly
  HopCache hops_;

  std::mutex control_mutex_;  // for the attachments, the program's settings and the following
  Links links_;
  std::set<std::string> warned_;
  bool taken_over_ = false;
  bool detached_ = false;

  std::atomic<bool> routes_outdated_ = false;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace varco::media
