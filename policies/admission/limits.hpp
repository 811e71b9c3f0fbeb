#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

#include "policies/decision.hpp"

namespace varco::policies {

// As the border sees it: an incoming call comes from the peer.
enum class CallDirection : std::uint8_t { incoming, outgoing };

struct Limits {
  std::optional<std::uint32_t> calls;
  std::optional<std::uint32_t> calls_per_second;
  std::optional<std::uint32_t> kbps;
};

struct AdmissionSettings {
  Limits incoming;
  Limits outgoing;
  Limits combined;
  std::chrono::milliseconds mass_calling_gap{20};  // between calls sent to the peer for one 894 number
};

struct Usage {
  std::uint64_t calls = 0;
  std::uint64_t calls_in_last_second = 0;
  std::uint64_t kbps = 0;
  bool operator==(const Usage&) const = default;
};

struct PeerUsage {
  Usage incoming;
  Usage outgoing;
  bool operator==(const PeerUsage&) const = default;

  Usage& in(CallDirection direction) { return direction == CallDirection::incoming ? incoming : outgoing; }
  const Usage& in(CallDirection direction) const { return direction == CallDirection::incoming ? incoming : outgoing; }
};

Usage operator+(const Usage& left, const Usage& right);
PeerUsage operator+(const PeerUsage& left, const PeerUsage& right);

// Whether one more call of `kbps` fits beside `usage`.
Decision<void> check_new_call(std::string_view peer, const AdmissionSettings& settings, const PeerUsage& usage,
                              CallDirection direction, std::uint32_t kbps);
// Whether an admitted call may take `extra_kbps` more.
Decision<void> check_more_bandwidth(std::string_view peer, const AdmissionSettings& settings, const PeerUsage& usage,
                                    CallDirection direction, std::uint32_t extra_kbps);

Refusal gapping_refusal(std::string_view peer, std::chrono::milliseconds gap);
Refusal draining_refusal();
Refusal overload_refusal();

}  // namespace varco::policies
