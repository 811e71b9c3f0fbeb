#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <tl/expected.hpp>
#include <vector>

#include "media-relay/relay.hpp"
#include "media-relay/stream_processor.hpp"

namespace varco::media {

struct PortRange {
  std::uint16_t first = 10000;
  std::uint16_t last = 32000;  // inclusive
  bool operator==(const PortRange&) const = default;
};

struct RelaySettings {
  std::optional<Engine> engine;         // none: the fastest that works here
  std::vector<Ipv4> addresses;          // at most 64 different ones
  std::vector<Endpoint> sip_listeners;  // for Relay::allow_sip_sources(); never given out as media ports
  std::vector<std::string> devices;     // other interfaces on which media may arrive, to attach XDP to
  PortRange ports;
  unsigned emergency_reserve_percent = 1;  // of each address's pairs, rounded down; at least 2 pairs of 4 or more
  unsigned threads = 1;                    // of the socket engine
  std::size_t max_processed = 200;
  ProcessorFactory make_processor;            // empty: no processed bridges
  bool converts_g729 = true;                  // whether `make_processor` does
  bool standby = false;                       // the addresses need not be on this host yet
  std::string state_dir;                      // where to note which XDP program is ours; may be empty
  std::chrono::seconds orphan_lifetime{900};  // how long XDP goes on forwarding without a daemon
  // Told of trouble after the start, such as an interface that XDP cannot follow. Called from any thread.
  std::function<void(const std::string&)> warn;
};

struct OpenedRelay {
  std::unique_ptr<Relay> relay;
  Engine engine = Engine::sockets;
  std::string reason;             // a sentence for the log: why this engine, and on which interfaces
  std::string_view reason_label;  // one of a few literals, for a metric: configured, best, veth, no_driver_support,
                                  // inherited, loopback, not_ethernet, no_privileges, xdp_failed
};

enum class Setting : std::uint8_t { engine, addresses, devices, ports };

struct OpenError {
  Setting setting = Setting::engine;  // the one to look at
  std::string message;                // the cause and the likely fix
};

// Works in the network namespace of the calling thread. The relay runs threads of its own.
tl::expected<OpenedRelay, OpenError> open_relay(const RelaySettings& given);

// Takes off every interface the XDP program that a stopped border left, and so ends its calls' media. Returns the
// names of those interfaces.
tl::expected<std::vector<std::string>, std::string> detach_xdp(const std::string& state_dir);

}  // namespace varco::media
