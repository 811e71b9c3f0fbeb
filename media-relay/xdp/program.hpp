#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <tl/expected.hpp>
#include <vector>

#include "media-relay/descriptor.hpp"
#include "media-relay/flows/flow_table.hpp"
#include "media-relay/routes/hop_cache.hpp"
#include "media-relay/xdp/bpf/structs.h"

struct bpf_object;
struct ring_buffer;

namespace varco::media {

inline constexpr std::string_view xdp_program_name = "varco_relay";

// The name says which table this is, so that a new process knows whether it can go on with it.
std::string flows_map_name(const Geometry& geometry);
// Invalid, with errno set, on failure.
Descriptor create_flows_map(const Geometry& geometry);

// What the kernel added in words to this thread's last failed libbpf call, as " (words)", or nothing.
std::string take_kernel_message();

struct Detour {
  Endpoint from;
  Endpoint to;
  std::uint8_t tos = 0;
  std::span<const std::uint8_t> payload;
};

// The loaded XDP program and its maps. It passes every packet until renew() is first called.
class XdpProgram {
 public:
  struct LoadError {
    int error = 0;
    std::string message;
  };
  static tl::expected<std::unique_ptr<XdpProgram>, LoadError> load(int flows_fd, const Geometry& geometry,
                                                                   const std::vector<Endpoint>& sip_listeners);
  XdpProgram(const XdpProgram&) = delete;
  XdpProgram& operator=(const XdpProgram&) = delete;
  ~XdpProgram();

  [[nodiscard]] int fd() const { return fd_; }
  [[nodiscard]] std::uint32_t id() const;

  // These are for one thread at a time. `ignored_devices` has one entry for each address of the geometry.
  void set_mode(bool generic, const std::vector<int>& ignored_devices);
  void renew(std::uint64_t expires_ns);
  // False if the filter had to be turned off.
  bool allow_sip_sources(const std::set<Ipv4>& sources);

  void set_hop(HopKey key, const NextHop& hop) const;
  [[nodiscard]] bpf::counters counters() const;

  [[nodiscard]] int detours_fd() const;
  // For one thread at a time. Takes a bounded number, so that a flood cannot hold the caller.
  void take_detours(const std::function<void(const Detour&)>& send);

 private:
  XdpProgram() = default;
  [[nodiscard]] int map_fd(const char* name) const;
  void write_settings() const;
  static int on_detour(void* self, void* record, std::size_t size);

  bpf_object* object_ = nullptr;
  ring_buffer* detours_ = nullptr;
  int fd_ = -1;
  bpf::settings settings_{};
  std::set<Ipv4> sip_sources_;
  const std::function<void(const Detour&)>* send_detour_ = nullptr;
  int detours_left_ = 0;
};

}  // namespace varco::media
