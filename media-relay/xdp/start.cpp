#include "media-relay/xdp/start.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>

namespace varco::media {
namespace {

class Starter {
 public:
  Starter(const RelaySettings& settings, const Geometry& geometry, const Links& links, Netlink& netlink)
      : settings_(settings),
        geometry_(geometry),
        links_(links),
        netlink_(netlink),
        inheritance_(settings.state_dir),
        arrivals_(arrival_links(settings, links, netlink)) {
    for (const bool generic : {false, true}) {
      for (const Link& device : xdp_devices(arrivals_, links_, generic)) {
        const auto program = attached_program(device.index);
        if (program && inheritance_.is_ours(program->id)) previous_.push_back(*program);
      }
    }
  }

  tl::expected<StartedXdp, Obstacle> start() {
    if (auto loaded = load(); !loaded) return tl::unexpected(loaded.error());
    if (auto attached = settings_.engine ? attach_as_configured() : attach_best(); !attached) {
      return tl::unexpected(Obstacle{"xdp_failed", attached.error()});
    }
    return std::move(started_);
  }

 private:
  static Obstacle kernel_obstacle(int error, const std::string& words) {
    if (error != EPERM) return {"xdp_failed", words};
    return {"no_privileges", "the process lacks the privileges for XDP: the kernel refuses it the bpf system call"};
  }

  tl::expected<void, Obstacle> load() {
    for (const AttachedProgram& program : previous_) {
      if (!started_.flows) started_.flows = inheritance_.find_flows(program.id, flows_map_name(geometry_));
    }
    if (!started_.flows) started_.flows = create_flows_map(geometry_);
    if (!started_.flows) {
      const int error = errno;
      return tl::unexpected(kernel_obstacle(error, "cannot create the flow table: " + error_text(error)));
    }
    auto program = XdpProgram::load(started_.flows.get(), geometry_, settings_.sip_listeners);
    if (!program) return tl::unexpected(kernel_obstacle(program.error().error, program.error().message));
    started_.program = std::move(*program);
    started_.program->renew(lease_end_ns(settings_));
    // Before anything is attached: a process killed in between must not leave a program that its successor disowns.
    std::set<std::uint32_t> ids{started_.program->id()};
    for (const AttachedProgram& previous : previous_) ids.insert(previous.id);
    inheritance_.note_programs(ids);
    return {};
  }

  [[nodiscard]] std::optional<std::string> first_veth() const {
    const auto devices = xdp_devices(arrivals_, links_, false);
    const auto veth = std::ranges::find(devices, LinkKind::veth, &Link::kind);
    return veth == devices.end() ? std::nullopt : std::optional(veth->name);
  }

  tl::expected<void, std::string> attach_as_configured() {
    const bool generic = settings_.engine == Engine::xdp_generic;
    std::string words = "as configured";
    if (const auto veth = first_veth(); veth && !generic) {
      words += fmt::format("; {} is a veth, whose far end silently drops the packets unless it has GRO on", *veth);
    }
    return attach(generic, {"configured", words});
  }

  tl::expected<void, std::string> attach_best() {
    if (const auto veth = first_veth()) {
      return attach(
          true,
          {"veth", fmt::format("because {} is a veth, whose far end may not take packets in driver mode", *veth)});
    }
    // A change of mode cannot be atomic.
    if (std::ranges::any_of(previous_, &AttachedProgram::generic)) {
      return attach(true, {"inherited", "because the previous process's calls run in that mode"});
    }
    const auto in_driver = attach(false, {"best", "the fastest engine"});
    return in_driver ? in_driver : attach(true, {"no_driver_support", "because " + in_driver.error()});
  }

  // One mode for all devices: a driver-mode redirect is lost on a device that does not run in that mode.
  tl::expected<void, std::string> attach(bool generic, const Obstacle& why) {
    std::vector<int> ignored;
    for (const Ipv4 address : geometry_.addresses) {
      const Link* link = link_of(address, links_, netlink_, settings_.standby);
      ignored.push_back(generic && link != nullptr ? link->parent : 0);
    }
    started_.program->set_mode(generic, ignored);
    auto attachments = std::make_unique<Attachments>(started_.program->fd(), generic, inheritance_);
    const auto devices = xdp_devices(arrivals_, links_, generic);
    for (const Link& device : devices) {
      if (auto added = attachments->add(device); !added) {
        attachments->detach();
        return added;
      }
    }
    started_.attachments = std::move(attachments);
    started_.reason =
        fmt::format("XDP in {} mode on {}, {}", generic ? "generic" : "driver", names_of(devices), why.words);
    started_.reason_label = why.label;
    return {};
  }

  const RelaySettings& settings_;
  const Geometry& geometry_;
  const Links& links_;
  Netlink& netlink_;
  Inheritance inheritance_;
  std::vector<Link> arrivals_;
  std::vector<AttachedProgram> previous_;
  StartedXdp started_;
};

}  // namespace

tl::expected<StartedXdp, Obstacle> start_xdp(const RelaySettings& settings, const Geometry& geometry,
                                             const Links& links, Netlink& netlink) {
  if (auto obstacle = link_obstacle(settings, links, netlink)) return tl::unexpected(*obstacle);
  if (auto obstacle = privilege_obstacle()) return tl::unexpected(*obstacle);
  return Starter(settings, geometry, links, netlink).start();
}

std::uint64_t lease_end_ns(const RelaySettings& settings) {
  // Longer than the time between two renewals, however short the setting.
  const std::chrono::nanoseconds lifetime = std::max(settings.orphan_lifetime, std::chrono::seconds(2));
  return monotonic_ns() + static_cast<std::uint64_t>(lifetime.count());
}

}  // namespace varco::media
