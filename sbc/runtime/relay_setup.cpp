#include "sbc/runtime/relay_setup.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "media-relay/transcoding/processors.hpp"
#include "sbc/log/log.hpp"

namespace varco::sbc {
namespace {

std::string key_of(const media::OpenError& error, const Config& config) {
  switch (error.setting) {
    case media::Setting::engine:
      return "media.engine";
    case media::Setting::devices:
      return "media.devices";
    case media::Setting::ports:
      return "media.ports";
    case media::Setting::addresses:
      break;
  }
  // The longest, since "192.0.2.1" is also part of "192.0.2.10".
  std::string key = "interfaces";
  std::size_t longest = 0;
  for (const Interface& interface : config.interfaces) {
    const std::string address = sip::to_string(interface.media_address);
    if (address.size() <= longest || error.message.find(address) == std::string::npos) continue;
    key = "interfaces." + interface.name + ".media_address";
    longest = address.size();
  }
  return key;
}

}  // namespace

tl::expected<media::OpenedRelay, std::string> open_configured_relay(const Config& config,
                                                                    const std::vector<sip::Listener>& listeners) {
  media::RelaySettings settings = config.media.relay;
  for (const Interface& interface : config.interfaces) {
    const media::Ipv4 address{interface.media_address.bits};
    if (std::ranges::count(settings.addresses, address) == 0) settings.addresses.push_back(address);
  }
  for (const sip::Listener& listener : listeners) {
    for (const std::uint16_t port : {listener.address.port, listener.tls_port}) {
      if (port != 0) settings.sip_listeners.push_back({{listener.address.address.bits}, port});
    }
  }
  settings.make_processor = media::make_processor;
  settings.converts_g729 = media::has_g729();
  settings.standby = config.cluster.pair;
  settings.state_dir = config.state_dir;
  settings.warn = [](const std::string& trouble) { log::warning("media relay", {{"trouble", trouble}}); };
  return media::open_relay(settings).map_error(
      [&](const media::OpenError& error) { return fmt::format("{}: {}", key_of(error, config), error.message); });
}

MediaStatus status_of(const media::OpenedRelay& opened) {
  const media::Totals totals = opened.relay->totals();
  MediaStatus status{.engine = std::string{to_string(opened.engine)},
                     .why = opened.reason,
                     .ports_in_use = totals.pairs_in_use * 2,
                     .ports_total = totals.pairs * 2};
  for (const media::Engine engine : media::all_engines) {
    status.packets.emplace_back(to_string(engine), totals.relayed(engine).packets);
    status.bytes.emplace_back(to_string(engine), totals.relayed(engine).bytes);
  }
  for (const media::Drop cause : media::all_drops) status.drops.emplace_back(to_string(cause), totals.dropped(cause));
  return status;
}

}  // namespace varco::sbc
