#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <tl/expected.hpp>

#include "media-relay/descriptor.hpp"
#include "media-relay/open_relay.hpp"
#include "media-relay/xdp/attachments.hpp"
#include "media-relay/xdp/placement.hpp"
#include "media-relay/xdp/program.hpp"

namespace varco::media {

// The program, loaded and on its devices.
struct StartedXdp {
  Descriptor flows;
  std::unique_ptr<XdpProgram> program;
  std::unique_ptr<Attachments> attachments;
  std::string reason;
  std::string_view reason_label;
};

// Uses the mode that the settings name, or else the fastest that is safe on these links. Leaves nothing behind if it
// fails.
tl::expected<StartedXdp, Obstacle> start_xdp(const RelaySettings& settings, const Geometry& geometry,
                                             const Links& links, Netlink& netlink);

// When the flows expire unless the daemon is heard from again.
std::uint64_t lease_end_ns(const RelaySettings& settings);

}  // namespace varco::media
