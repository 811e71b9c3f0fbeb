#include "media-relay/xdp/attachments.hpp"

#include <bpf/libbpf.h>
#include <fmt/core.h>
#include <linux/if_link.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <cerrno>

#include "media-relay/xdp/program.hpp"

namespace varco::media {
namespace {

std::uint32_t mode_flag(bool generic) { return generic ? XDP_FLAGS_SKB_MODE : XDP_FLAGS_DRV_MODE; }

// Tells a running border's program from a stopped one's: an abstract socket name belongs to the network namespace and
// ends with its process.
tl::expected<Descriptor, std::string> claim(const Link& device) {
  Descriptor socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_un address{.sun_family = AF_UNIX};
  const std::size_t length = fmt::format("varco-xdp-{}", device.index).copy(address.sun_path + 1, 64);
  const auto size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + length);
  if (socket && ::bind(socket.get(), reinterpret_cast<const sockaddr*>(&address), size) == 0) return socket;
  if (errno == EADDRINUSE) return tl::unexpected(fmt::format("a running Varco has XDP on {}", device.name));
  return tl::unexpected(fmt::format("cannot claim {}: {}", device.name, error_text(errno)));
}

}  // namespace

std::optional<AttachedProgram> attached_program(int device) {
  bpf_xdp_query_opts query{.sz = sizeof query};
  if (bpf_xdp_query(device, 0, &query) != 0) return std::nullopt;
  if (query.drv_prog_id != 0) return AttachedProgram{query.drv_prog_id, false};
  if (query.skb_prog_id != 0) return AttachedProgram{query.skb_prog_id, true};
  return std::nullopt;
}

tl::expected<bool, std::string> detach_leftover(const Link& device, const Inheritance& inheritance) {
  const auto program = attached_program(device.index);
  if (!program || !inheritance.is_ours(program->id)) return false;
  const auto claimed = claim(device);
  if (!claimed) return tl::unexpected(claimed.error());
  if (const int error = bpf_xdp_detach(device.index, mode_flag(program->generic), nullptr); error != 0) {
    return tl::unexpected(fmt::format("cannot detach XDP from {}: {}", device.name, error_text(-error)));
  }
  return true;
}

tl::expected<void, std::string> Attachments::add(const Link& device) {
  if (devices_.links.contains(device.index)) return {};
  auto claimed = claim(device);
  if (!claimed) return tl::unexpected(claimed.error());
  const auto previous = attached_program(device.index);
  if (previous && !inheritance_.is_ours(previous->id)) {
    return tl::unexpected(fmt::format("{0} runs another XDP program (id {1}); `ip link set {0} {2} off` removes it",
                                      device.name, previous->id, previous->generic ? "xdpgeneric" : "xdpdrv"));
  }
  if (previous && previous->generic == devices_.generic) {
    inherited_[device.index] = previous->id;
  } else {
    if (previous) bpf_xdp_detach(device.index, mode_flag(previous->generic), nullptr);
    if (auto attached = attach(device, false); !attached) return attached;
  }
  claims_[device.index] = std::move(*claimed);
  devices_.links.insert(device.index);
  return {};
}

std::vector<std::string> Attachments::take_over(const Links& links) {
  std::vector<std::string> failures;
  std::set<std::uint32_t> replaced;
  for (const auto& [index, program_id] : std::exchange(inherited_, {})) {
    replaced.insert(program_id);
    const auto device = links.find(index);
    if (device == links.end()) continue;
    if (const auto attached = attach(device->second, true); !attached) {
      // The old program would go on with old hops; without any, the socket engine can serve the device.
      failures.push_back(attached.error());
      bpf_xdp_detach(index, mode_flag(devices_.generic), nullptr);
      devices_.links.erase(index);
      claims_.erase(index);
    }
  }
  if (replaced.empty()) return failures;
  // The previous configuration may have had more interfaces.
  for (const auto& [index, link] : links) {
    const auto program = attached_program(index);
    if (program && replaced.contains(program->id)) bpf_xdp_detach(index, mode_flag(program->generic), nullptr);
  }
  return failures;
}

void Attachments::forget_missing(const Links& links) {
  std::erase_if(devices_.links, [&](int index) { return !links.contains(index); });
  std::erase_if(claims_, [&](const auto& claim) { return !links.contains(claim.first); });
}

void Attachments::detach() {
  for (const int index : std::exchange(devices_.links, {})) {
    if (!inherited_.contains(index)) bpf_xdp_detach(index, mode_flag(devices_.generic), nullptr);
  }
  claims_.clear();
  inherited_.clear();
}

tl::expected<void, std::string> Attachments::attach(const Link& device, bool replace) const {
  const std::uint32_t flags = mode_flag(devices_.generic) | (replace ? 0 : XDP_FLAGS_UPDATE_IF_NOEXIST);
  const int error = bpf_xdp_attach(device.index, program_fd_, flags, nullptr);
  if (error == 0) return {};
  return tl::unexpected(fmt::format("XDP does not attach to {} in {} mode: {}{}", device.name,
                                    devices_.generic ? "generic" : "driver", error_text(-error),
                                    take_kernel_message()));
}

}  // namespace varco::media
