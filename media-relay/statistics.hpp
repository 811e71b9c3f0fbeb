#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace varco::media {

enum class Engine : std::uint8_t { xdp, xdp_generic, sockets };
inline constexpr std::array all_engines{Engine::xdp, Engine::xdp_generic, Engine::sockets};

constexpr std::string_view to_string(Engine engine) {
  constexpr std::array<std::string_view, all_engines.size()> names{"xdp", "xdp-generic", "sockets"};
  return names[static_cast<std::size_t>(engine)];
}

enum class Drop : std::uint8_t {
  no_flow,       // to a media port without a bridge
  wrong_source,  // not from the signalled address
  direction,     // against the negotiated direction, or with nowhere to go yet
  policed,       // over the codec's rate
  malformed,     // lengths that do not add up, or too large
  no_route,      // the far end has no route, or its next hop does not answer
  overflow,      // a queue was full
  unknown_sip_source,
};
inline constexpr std::array all_drops{Drop::no_flow,   Drop::wrong_source, Drop::direction, Drop::policed,
                                      Drop::malformed, Drop::no_route,     Drop::overflow,  Drop::unknown_sip_source};

constexpr std::string_view to_string(Drop cause) {
  constexpr std::array<std::string_view, all_drops.size()> names{
      "no_flow", "wrong_source", "direction", "policed", "malformed", "no_route", "overflow", "unknown_sip_source"};
  return names[static_cast<std::size_t>(cause)];
}

// The far end's last RTCP report block (RFC 3550 §6.4.1): how the stream that we send arrives there.
struct ReceptionReport {
  std::uint8_t fraction_lost = 0;  // in 256ths, since its previous report
  std::int32_t lost = 0;
  std::chrono::microseconds jitter{};
  std::optional<std::chrono::microseconds> round_trip;  // between us and that far end
};

// What one leg's far end has sent us since the pair was allocated, across changes of bridge and engine. Plain data.
struct StreamStatistics {
  Engine engine = Engine::sockets;  // the one that carries it now
  std::uint64_t packets = 0;        // RTP or UDPTL from the signalled address and within the rate
  std::uint64_t bytes = 0;          // their UDP payload
  std::uint64_t expected = 0;       // by sequence numbers; the loss ratio is lost / expected
  std::uint64_t lost = 0;
  std::uint64_t reordered = 0;
  std::uint64_t duplicates = 0;
  std::uint64_t dropped = 0;           // by us, for any cause
  std::chrono::microseconds jitter{};  // RFC 3550 §6.4.1, now
  std::chrono::microseconds mean_jitter{};
  std::chrono::microseconds max_jitter{};
  std::optional<std::chrono::milliseconds> idle;  // the age of the last of `packets`
  std::uint64_t rtcp_packets = 0;
  std::optional<std::chrono::milliseconds> rtcp_idle;
  std::optional<ReceptionReport> report;
};

struct Traffic {
  std::uint64_t packets = 0;  // sent on, RTCP included
  std::uint64_t bytes = 0;
};

// Counters run from the start of the process.
struct Totals {
  std::array<Traffic, all_engines.size()> by_engine{};
  std::array<std::uint64_t, all_drops.size()> by_drop{};
  std::uint64_t detoured = 0;    // of XDP's packets, those sent through the kernel: next hop not known yet, or over MTU
  std::size_t pairs_in_use = 0;  // a call has two
  std::size_t pairs = 0;
  std::size_t bridges = 0;
  std::size_t socket_bridges = 0;
  std::size_t processed_bridges = 0;
  double highest_duty = 0;  // the share of its time that the socket engine's busiest thread works

  [[nodiscard]] const Traffic& relayed(Engine engine) const { return by_engine[static_cast<std::size_t>(engine)]; }
  [[nodiscard]] std::uint64_t dropped(Drop cause) const { return by_drop[static_cast<std::size_t>(cause)]; }
};

}  // namespace varco::media
