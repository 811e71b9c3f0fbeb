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
  keys.add("emergency_reserve_percent", relay.emergency_reserve_percent, integer<unsigned>(0, 50),
           "The share of each address's ports that only emergency calls get", restart);
  keys.add("max_transcoded", relay.max_processed, integer<std::size_t>(0, 100'000),
           "Transcoded and fax gateway calls at once; emergency calls pass it", restart);
  keys.add("threads", relay.threads, integer<unsigned>(1, 256),
           "Threads of the socket engine, which also transcodes; add one when they work over half of the time",
           restart);
  keys.add("devices", relay.devices, list_of(text("the name of a network interface"), 0, 64),
           "Interfaces on which media arrives, beyond those that have our addresses", restart);
  keys.add("orphan_lifetime_s", relay.orphan_lifetime, seconds(2, 86'400),
           "How long XDP goes on relaying when no daemon runs", restart);
  constexpr std::size_t most_for_a_thread = 250;
  if (keys.sound() && relay.max_processed > most_for_a_thread * relay.threads) {
    keys.warn("max_transcoded",
              fmt::format("is more than {} calls for each of `media.threads`; a busy thread refuses further "
                          "ones before the limit is reached",
                          most_for_a_thread),
              fmt::format("lower it, or raise `media.threads` to {} or more",
                          (relay.max_processed + most_for_a_thread - 1) / most_for_a_thread));
  }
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
