#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {
namespace {

constexpr std::size_t max_interfaces = 64;
constexpr std::size_t max_peer_addresses = 16;

bool is_host_address(sip::Ipv4 address) {
  const auto first_octet = address.bits >> 24U;
  return first_octet != 0 && first_octet < 224;
}

// Peers and SDP need an address that can be written in a message, which 0.0.0.0 is not.
Kind<sip::Ipv4> our_address() {
  return where(ipv4_address(), "one IPv4 address of this host, such as \"192.0.2.1\"", is_host_address);
}

Kind<sip::Endpoint> peer_address() {
  return where(ipv4_endpoint(), "a host's IPv4 address and port, such as \"192.0.2.2:5060\"",
               [](const sip::Endpoint& endpoint) { return is_host_address(endpoint.address); });
}

void one_interface_keys(Keys& keys, Interface& interface) {
  const auto port = integer<std::uint16_t>(1, 65'535);
  keys.add("address", interface.address, our_address(), "Our signalling address", required);
  keys.add("sip_port", interface.sip_port, port, "For UDP and TCP");
  keys.add("tls_port", interface.tls_port, port, "Opened only if a peer on this interface uses TLS");
  interface.media_address = interface.address;
  keys.add("media_address", interface.media_address, our_address(), "Our address in SDP",
           {.default_words = "`address`"});
  keys.add("ip_precedence", interface.ip_precedence, integer<std::uint8_t>(0, 7),
           "Of signalling and media (ST 769 §7.5)");
}

void peer_identity_keys(Keys& keys, const Config& config, Peer& peer, policies::RoutingPeer& routing) {
  const auto& operators = config.routing.operators;
  if (keys.add("operator", routing.operator_index, name_in("operators"), "Whose equipment it is", required) &&
      routing.operator_index < operators.size()) {
    const auto& owner = operators[routing.operator_index];
    peer.operator_name = owner.name;
    peer.domain = owner.domain;
    peer.international = owner.international;
    peer.is_core = routing.operator_index == config.routing.self;
  }
  if (std::size_t index = 0; keys.add("interface", index, name_in("interfaces"), "Where we meet it", required) &&
                             index < config.interfaces.size()) {
    peer.interface = config.interfaces[index];
    routing.local_address = sip::to_string(peer.interface.address);
  }
  keys.add("addresses", peer.addresses, list_of(peer_address(), 1, max_peer_addresses), "In order of preference",
           required);
  using sip::Transport;
  keys.add("transport", peer.transport,
           choice<Transport>({{"udp", Transport::udp}, {"tcp", Transport::tcp}, {"tls", Transport::tls}}),
           "How we send to it. Only `tls` is accepted from a TLS peer; UDP and TCP from any other");
}

std::string address_key(const Peer& peer, std::size_t index) {
  return fmt::format("peers.{}.addresses[{}]", peer.name, index);
}

using Listeners = std::map<sip::Endpoint, std::string>;  // the key that opens each

Listeners check_listeners(Keys& keys, const Config& config) {
  Listeners listeners;
  const auto open = [&](const sip::Endpoint& endpoint, const std::string& key) {
    if (endpoint.address.bits == 0) return;
    if (const auto [other, added] = listeners.emplace(endpoint, key); !added && other->second != key) {
      keys.error(key, fmt::format("{} is also that of {}", sip::to_string(endpoint), other->second),
                 "give one of them another address or port");
    }
  };
  for (const auto& interface : config.interfaces) {
    open(interface.local(sip::Transport::udp), "interfaces." + interface.name + ".sip_port");
  }
  for (const Peer& peer : config.peers) {
    if (peer.transport != sip::Transport::tls) continue;
    open(peer.interface.local(peer.transport), "interfaces." + peer.interface.name + ".tls_port");
  }
  Listeners sip_listeners = listeners;
  open(config.http.listen, "http.listen");
  return sip_listeners;
}

void check_peer_addresses(Keys& keys, const Config& config, const Listeners& listeners) {
  std::map<std::pair<std::string, sip::Endpoint>, std::string> owners;
  std::map<std::tuple<std::string, sip::Ipv4, bool>, const Peer*> hosts;
  for (const Peer& peer : config.peers) {
    for (std::size_t i = 0; i < peer.addresses.size() && !peer.interface.name.empty(); ++i) {
      const sip::Endpoint& address = peer.addresses[i];
      const std::string key = address_key(peer, i);
      if (const auto ours = listeners.find(address); ours != listeners.end()) {
        keys.error(key, fmt::format("{} is our own, by {}", sip::to_string(address), ours->second),
                   "write the peer's address");
      }
      if (const auto [owner, added] = owners.try_emplace({peer.interface.name, address}, key); !added) {
        keys.error(key, fmt::format("{} is also {}", sip::to_string(address), owner->second),
                   "remove one, or give it another port or interface");
      }
      if (is_loopback(peer.interface.address) && !is_loopback(address.address)) {
        keys.warn(key, "cannot be reached from the loopback address of its interface",
                  "give the interface an address that the peer can reach");
      }
      const bool tls = peer.transport == sip::Transport::tls;
      const Peer& neighbour = *hosts.try_emplace({peer.interface.name, address.address, tls}, &peer).first->second;
      const bool streams = peer.transport != sip::Transport::udp || neighbour.transport != sip::Transport::udp;
      if (&neighbour != &peer && streams) {
        keys.warn(key,
                  fmt::format("shares its IP address with peer {}, so a connection from any other source port than "
                              "the configured one is refused",
                              neighbour.name),
                  "give each peer its own address or interface");
      }
      if (tls && address.port == 5060) keys.warn(key, "port 5060 is seldom TLS", "check whether it should be 5061");
    }
  }
}

void check_unused(Keys& keys, const Config& config) {
  for (const auto& interface : config.interfaces) {
    if (std::ranges::none_of(config.peers, [&](const Peer& peer) { return peer.interface.name == interface.name; })) {
      keys.warn("interfaces." + interface.name, "no peer uses it", "remove it, or name it in a peer's `interface`");
    }
  }
  if (std::ranges::none_of(config.peers, &Peer::is_core)) {
    keys.warn("self", "no peer is of our own operator, so calls to our numbers have nowhere to go",
              "add the core as a peer, unless this border only carries transit");
  }
}

}  // namespace

void interface_keys(Keys& keys, Config& config) {
  keys.table("interfaces", "Our addresses",
             [&](Keys& entry, const std::string& name) {
               one_interface_keys(entry, config.interfaces.emplace_back(Interface{.name = name}));
             },
             {.required = true, .restart = true});
  if (config.interfaces.size() > max_interfaces) {
    keys.error("interfaces", fmt::format("has more than {} entries", max_interfaces), "let peers share an interface");
  }
}

void peer_keys(Keys& keys, Config& config) {
  const auto one_peer = [&](Keys& entry, const std::string& name) {
    Peer& peer = config.peers.emplace_back(Peer{.index = config.peers.size(), .name = name});
    auto& routing = config.routing.peers.emplace_back(policies::RoutingPeer{.name = name});
    peer_identity_keys(entry, config, peer, routing);
    peer_tls_keys(entry, peer);
    peer_call_keys(entry, peer);
    peer_admission_keys(entry, peer);
    peer_numbering_keys(entry, peer, routing.numbering);
    peer_crossing_keys(entry, peer);
    routing.speaks_isup = peer.crossing.profile == policies::Profile::sip_i;
    peer_media_keys(entry, peer);
  };
  keys.table("peers", "Who may send us calls, and whom we send calls to", one_peer, required);
}

void check_addresses(Keys& keys, const Config& config) {
  check_peer_addresses(keys, config, check_listeners(keys, config));
  check_unused(keys, config);
}

}  // namespace varco::sbc::config
