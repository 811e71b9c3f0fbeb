#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <tl/expected.hpp>
#include <vector>

#include "media-relay/descriptor.hpp"
#include "media-relay/routes/topology.hpp"
#include "media-relay/xdp/inheritance.hpp"

namespace varco::media {

struct AttachedProgram {
  std::uint32_t id = 0;
  bool generic = false;
};

std::optional<AttachedProgram> attached_program(int device);
// Takes off the program of a border that has stopped. False if the device has none.
tl::expected<bool, std::string> detach_leftover(const Link& device, const Inheritance& inheritance);

// Our program on its devices. It is attached through netlink and not by a BPF link: the device itself then holds it, so
// it outlives the process whatever happens to mounts and pins. For one thread at a time.
class Attachments {
 public:
  Attachments(int program_fd, bool generic, Inheritance inheritance)
      : program_fd_(program_fd), devices_{.generic = generic}, inheritance_(std::move(inheritance)) {}

  // Where the previous process's program runs in the same mode, it stays until take_over().
  tl::expected<void, std::string> add(const Link& device);
  // Replaces the previous program, on each device atomically. Returns what went wrong.
  std::vector<std::string> take_over(const Links& links);
  void forget_missing(const Links& links);
  // Leaves the previous process's program where it has not been replaced.
  void detach();

  [[nodiscard]] const XdpDevices& devices() const { return devices_; }

 private:
  tl::expected<void, std::string> attach(const Link& device, bool replace) const;

  int program_fd_;
  XdpDevices devices_;
  Inheritance inheritance_;
  std::map<int, Descriptor> claims_;
  std::map<int, std::uint32_t> inherited_;  // program ids by device
};

}  // namespace varco::media
