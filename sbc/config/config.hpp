#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "media-relay/open_relay.hpp"
#include "policies/admission/limits.hpp"
#include "policies/crossing/crossing_settings.hpp"
#include "policies/routing/plan.hpp"
#include "sbc/call/call_settings.hpp"
#include "sbc/cluster/cluster_settings.hpp"
#include "sbc/http/http_settings.hpp"
#include "sbc/media/media_settings.hpp"
#include "sbc/roaming/roaming_check.hpp"
#include "sbc/telemetry/telemetry_settings.hpp"
#include "sip/net/path.hpp"
#include "sip/transport/tls_credentials.hpp"

namespace varco::sbc {

namespace config {
struct Node;
}

struct Interface {
  std::string name;
  sip::Ipv4 address;
  std::uint16_t sip_port = 5060;
  std::uint16_t tls_port = 5061;
  sip::Ipv4 media_address;
  std::uint8_t ip_precedence = 5;

  sip::Endpoint local(sip::Transport transport) const {
    return {address, transport == sip::Transport::tls ? tls_port : sip_port};
  }
};

struct Peer {
  std::size_t index = 0;  // in Config::peers and in the routing plan; it may differ after a reload
  std::string name;
  std::string operator_name;
  std::string domain;
  bool is_core = false;
  bool international = false;
  Interface interface;
  std::vector<sip::Endpoint> addresses;  // in order of preference; never empty
  sip::Transport transport = sip::Transport::udp;
  sip::TlsTrust tls;
  CallSettings call;
  policies::CrossingSettings crossing;
  MediaSettings media;
  policies::AdmissionSettings admission;

  sip::Path path_to(const sip::Endpoint& address) const { return {transport, interface.local(transport), address}; }
  bool has_address(sip::Ipv4 ip) const {
    return std::ranges::find(addresses, ip, &sip::Endpoint::address) != addresses.end();
  }
  MediaSide media_side(sip::Ipv4 its_address) const {
    return {media, is_core, interface.media_address, interface.ip_precedence, its_address};
  }
};

struct MediaConfig {
  media::RelaySettings relay;  // the runtime adds the addresses, the folder and the callbacks
  std::chrono::seconds inactivity{60};
};

struct OverloadSettings {
  std::chrono::milliseconds queue_delay{100};  // 0: never shed
};

// One immutable snapshot of the configuration. sbc/config/load.hpp makes them.
struct Config {
  std::vector<Interface> interfaces;
  std::vector<Peer> peers;
  policies::RoutingPlan routing;
  RoamingSettings roaming;
  MediaConfig media;
  OverloadSettings overload;
  HttpSettings http;
  TelemetrySettings telemetry;
  ClusterSettings cluster;
  std::filesystem::path state_dir;
  std::size_t threads = 1;
  std::chrono::milliseconds batch{5};

  // What it was made from, for the next reload.
  std::shared_ptr<const config::Node> document;
  std::map<std::string, std::string> fixed_values;
  // Each peer address with its peer's index, sorted.
  std::vector<std::pair<sip::Endpoint, std::size_t>> peer_addresses;

  const policies::Operator& self() const { return routing.operators[routing.self]; }
  const Peer* find_peer(std::string_view name) const;

  // The peer that has the path's remote IP address on the path's interface; where several do, the one with its port
  // too. A TLS peer is known only over TLS, and any other only over UDP and TCP.
  const Peer* peer_of(const sip::Path& path) const;
};

}  // namespace varco::sbc
