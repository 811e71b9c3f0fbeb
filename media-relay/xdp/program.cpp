#include "media-relay/xdp/program.hpp"

#include <arpa/inet.h>
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <cerrno>
#include <cstdio>
#include <cstdlib>

namespace varco::media {

std::span<const unsigned char> xdp_object();  // made by embed.cmake

namespace {

constexpr std::uint32_t only_key = 0;
thread_local std::string kernel_message;

// libbpf would print to stderr. Only the kernel's own explanation is worth passing on: netlink's message, or the line
// before the summary in the verifier's log.
int keep_kernel_message(libbpf_print_level level, const char* format, va_list arguments) {
  char* printed = nullptr;
  if (level == LIBBPF_DEBUG || ::vasprintf(&printed, format, arguments) < 0) return 0;
  const std::unique_ptr<char, decltype(&std::free)> owner(printed, &std::free);
  constexpr std::string_view prefix = "Kernel error message: ";
  const std::string_view text = printed;
  if (const auto at = text.find(prefix); at != std::string_view::npos) {
    const auto words = text.substr(at + prefix.size());
    kernel_message = words.substr(0, words.find('\n'));
  } else if (const auto summary = text.rfind("\nprocessed "); summary != std::string_view::npos) {
    const auto log = text.substr(0, summary);
    kernel_message = "verifier: " + std::string(log.substr(log.rfind('\n') + 1));
  }
  return 0;
}

[[maybe_unused]] const auto default_print = libbpf_set_print(keep_kernel_message);

bpf::settings initial_settings(const Geometry& geometry, const std::vector<Endpoint>& sip_listeners) {
  assert(geometry.addresses.size() <= bpf::MAX_ADDRESSES && sip_listeners.size() <= bpf::MAX_LISTENERS);
  bpf::settings settings{.pairs_per_address = geometry.pairs_per_address, .first_port = geometry.first_port};
  for (const Ipv4 address : geometry.addresses) settings.addresses[settings.address_count++] = {htonl(address.bits)};
  for (const auto& [address, port] : sip_listeners) {
    settings.listeners[settings.listener_count++] = {htonl(address.bits), htons(port)};
  }
  return settings;
}

}  // namespace

std::string flows_map_name(const Geometry& geometry) { return fmt::format("flows_{:08x}", geometry.fingerprint()); }

Descriptor create_flows_map(const Geometry& geometry) {
  const bpf_map_create_opts options{.sz = sizeof options, .map_flags = BPF_F_MMAPABLE};
  return Descriptor(bpf_map_create(BPF_MAP_TYPE_ARRAY, flows_map_name(geometry).c_str(), sizeof(std::uint32_t),
                                   sizeof(flow::flow), geometry.pairs(), &options));
}

std::string take_kernel_message() {
  return kernel_message.empty() ? "" : " (" + std::exchange(kernel_message, {}) + ")";
}

tl::expected<std::unique_ptr<XdpProgram>, XdpProgram::LoadError> XdpProgram::load(
    int flows_fd, const Geometry& geometry, const std::vector<Endpoint>& sip_listeners) {
  const auto failure = [] {
    const int error = errno;
    return tl::unexpected(
        LoadError{error, fmt::format("the kernel does not load the XDP program: {}{}; it needs Linux 6.1",
                                     error_text(error), take_kernel_message())});
  };
  std::unique_ptr<XdpProgram> program(new XdpProgram);
  bpf_object*& object = program->object_;
  object = bpf_object__open_mem(xdp_object().data(), xdp_object().size(), nullptr);
  if (object == nullptr || bpf_map__reuse_fd(bpf_object__find_map_by_name(object, "flows_map"), flows_fd) != 0 ||
      bpf_object__load(object) != 0) {
    return failure();
  }
  program->fd_ = bpf_program__fd(bpf_object__find_program_by_name(object, std::string(xdp_program_name).c_str()));
  program->detours_ = ring_buffer__new(program->map_fd("detours_map"), on_detour, program.get(), nullptr);
  if (program->detours_ == nullptr) return failure();
  program->settings_ = initial_settings(geometry, sip_listeners);
  program->write_settings();
  return program;
}

XdpProgram::~XdpProgram() {
  ring_buffer__free(detours_);
  bpf_object__close(object_);
}

std::uint32_t XdpProgram::id() const {
  bpf_prog_info info{};
  std::uint32_t size = sizeof info;
  return bpf_obj_get_info_by_fd(fd_, &info, &size) == 0 ? info.id : 0;
}

void XdpProgram::set_mode(bool generic, const std::vector<int>& ignored_devices) {
  settings_.generic = generic ? 1 : 0;
  for (std::size_t at = 0; at < settings_.address_count; ++at) {
    settings_.addresses[at].ignored_ifindex = static_cast<std::uint32_t>(ignored_devices.at(at));
  }
  write_settings();
}

void XdpProgram::renew(std::uint64_t expires_ns) {
  settings_.expires_ns = expires_ns;
  write_settings();
}

bool XdpProgram::allow_sip_sources(const std::set<Ipv4>& sources) {
  const int map = map_fd("sources_map");
  const std::set<Ipv4> none;
  bool complete = sources.size() <= bpf::MAX_SIP_SOURCES;
  const std::set<Ipv4>& wanted = complete ? sources : none;
  for (const Ipv4 source : wanted) {
    const std::uint32_t key = htonl(source.bits);
    const std::uint8_t present = 1;
    complete &= bpf_map_update_elem(map, &key, &present, BPF_ANY) == 0;
  }
  // A filter that lacks a peer would cut it off; none at all only costs time.
  settings_.guard_sip = complete ? 1 : 0;
  write_settings();
  for (const Ipv4 source : std::exchange(sip_sources_, wanted)) {
    const std::uint32_t key = htonl(source.bits);
    if (!wanted.contains(source)) bpf_map_delete_elem(map, &key);
  }
  return complete;
}

void XdpProgram::set_hop(HopKey key, const NextHop& hop) const {
  const int map = map_fd("hops_map");
  const bpf::hop_key map_key{htonl(key.from.bits), htonl(key.to.bits)};
  bpf::hop value{.ifindex = static_cast<std::uint32_t>(hop.device), .mtu = hop.mtu, .vlan = hop.vlan};
  std::ranges::copy(hop.to, value.to_mac);
  std::ranges::copy(hop.from, value.from_mac);
  // Without an entry packets take the detour, which is always right; an outdated entry is not.
  const bool known = hop.reach == Reach::direct || hop.reach == Reach::unreachable;
  if (!known || bpf_map_update_elem(map, &map_key, &value, BPF_ANY) != 0) bpf_map_delete_elem(map, &map_key);
}

bpf::counters XdpProgram::counters() const {
  std::vector<bpf::counters> per_cpu(static_cast<std::size_t>(std::max(libbpf_num_possible_cpus(), 0)));
  bpf::counters sum{};
  if (per_cpu.empty() || bpf_map_lookup_elem(map_fd("counters_map"), &only_key, per_cpu.data()) != 0) return sum;
  for (const bpf::counters& counters : per_cpu) {
    sum.packets += counters.packets;
    sum.bytes += counters.bytes;
    sum.detoured += counters.detoured;
    for (std::size_t cause = 0; cause < flow::DROP_CAUSES; ++cause) sum.drops[cause] += counters.drops[cause];
  }
  return sum;
}

int XdpProgram::detours_fd() const { return ring_buffer__epoll_fd(detours_); }

void XdpProgram::take_detours(const std::function<void(const Detour&)>& send) {
  send_detour_ = &send;
  detours_left_ = 1024;
  ring_buffer__consume(detours_);
  send_detour_ = nullptr;
}

int XdpProgram::on_detour(void* self, void* record, std::size_t size) {
  auto& program = *static_cast<XdpProgram*>(self);
  const auto& detour = *static_cast<const bpf::detour*>(record);
  (*program.send_detour_)({.from = {{ntohl(detour.from)}, ntohs(detour.from_port)},
                           .to = {{ntohl(detour.to)}, ntohs(detour.to_port)},
                           .tos = static_cast<std::uint8_t>(detour.tos),
                           .payload = {detour.payload, size - offsetof(bpf::detour, payload)}});
  return --program.detours_left_ > 0 ? 0 : -EAGAIN;
}

int XdpProgram::map_fd(const char* name) const { return bpf_object__find_map_fd_by_name(object_, name); }

void XdpProgram::write_settings() const { bpf_map_update_elem(map_fd("settings_map"), &only_key, &settings_, BPF_ANY); }

}  // namespace varco::media
