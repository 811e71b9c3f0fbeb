#include <fmt/format.h>

#include <optional>
#include <vector>

#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {
namespace {

Kind<media::PortRange> port_range() {
  using Ports = std::vector<std::uint16_t>;
  auto kind = convert<media::PortRange>(
      list_of(integer<std::uint16_t>(1024, 65'535), 2, 2),
      [](const Ports& ports) {
        return media::PortRange{ports[0], ports[1]};
      },
      [](const media::PortRange& range) {
        return Ports{range.first, range.last};
      });
  return where(std::move(kind), "[first, last], from 1024 to 65535, with at least two even-odd pairs",
               [](const media::PortRange& range) { return range.first + range.first % 2 + 3 <= range.last; });
}

void relay_keys(Keys& keys, media::RelaySettings& relay) {
  using media::Engine;
  keys.add("engine", relay.engine,
           choice<std::optional<Engine>>({{"auto", std::nullopt},
                                          {"xdp", Engine::xdp},
                                          {"xdp-generic", Engine::xdp_generic},
                                          {"sockets", Engine::sockets}}),
           "What relays the packets", restart);
  keys.add("ports", relay.ports, port_range(), "Each call takes two pairs", restart);
}

}  // namespace

void media_keys(Keys& keys, Config& config) {
  keys.group("media", "The media relay", [&](Keys& group) {
    relay_keys(group, config.media.relay);
    group.add("inactivity_s", config.media.inactivity, seconds(0, 86'400),
              "Ends a call that is not on hold and has no RTP; 0 for never");
  });
}

}  // namespace varco::sbc::config
