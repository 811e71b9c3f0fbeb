#include "sbc/runtime/listeners.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace varco::sbc {

std::vector<sip::Listener> listeners_of(const Config& config) {
  std::vector<sip::Listener> listeners;
  listeners.reserve(config.interfaces.size());
  for (const Interface& interface : config.interfaces) {
    const bool tls = std::ranges::any_of(config.peers, [&](const Peer& peer) {
      return peer.transport == sip::Transport::tls && peer.interface.name == interface.name;
    });
    listeners.push_back({.address = interface.local(sip::Transport::udp),
                         .tls_port = tls ? interface.tls_port : std::uint16_t{0},
                         .ip_precedence = interface.ip_precedence,
                         .free_bind = config.cluster.pair});
  }
  return listeners;
}

std::string explain(const sip::BindError& error, const Config& config) {
  const std::string interface = "interfaces." + config.interfaces[error.listener].name;
  if (error.cause == std::errc::address_not_available) {
    return fmt::format(
        "{}.address: this host does not have the address {}. Fix: write one that `ip -4 address` shows, or add it.",
        interface, sip::to_string(error.endpoint.address));
  }
  const bool udp = error.transport == sip::Transport::udp;
  std::string fix = "choose another port";
  if (error.cause == std::errc::address_in_use) {
    fix = fmt::format("stop the program that `ss -l{}np sport = :{}` shows, or {}", udp ? 'u' : 't',
                      error.endpoint.port, fix);
  } else if (error.cause == std::errc::permission_denied) {
    fix = "choose a port from 1024 up, or grant CAP_NET_BIND_SERVICE";
  }
  return fmt::format("{}.{}: cannot listen on {} {}: {}. Fix: {}.", interface,
                     error.transport == sip::Transport::tls ? "tls_port" : "sip_port", udp ? "UDP" : "TCP",
                     sip::to_string(error.endpoint), error.cause.message(), fix);
}

std::vector<std::string> missing_listeners(const Config& next, const std::vector<sip::Listener>& open) {
  std::vector<std::string> errors;
  for (const Peer& peer : next.peers) {
    if (peer.transport != sip::Transport::tls) continue;
    const auto listener = std::ranges::find(open, peer.interface.local(sip::Transport::udp), &sip::Listener::address);
    if (listener != open.end() && listener->tls_port != 0) continue;
    errors.push_back(
        fmt::format("peers.{}.transport: interfaces.{}.tls_port is not open, as no peer there used TLS at the start. "
                    "Fix: restart.",
                    peer.name, peer.interface.name));
  }
  return errors;
}

}  // namespace varco::sbc
