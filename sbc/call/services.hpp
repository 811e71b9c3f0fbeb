#pragma once

#include <chrono>

#include "sbc/call/call_summary.hpp"

namespace varco::sip {
class Network;
}
namespace varco::media {
class Relay;
}

namespace varco::sbc {

class Admission;
class Observer;
class PeerHealth;

using SteadyTime = std::chrono::steady_clock::time_point;

// One moment on both clocks: timers run on the first, records tell the second.
struct Instant {
  SteadyTime steady;
  WallTime wall;
};

// All that a shard uses of the world. Each outlives the shard.
struct Services {
  sip::Network& network;
  media::Relay& relay;
  Admission& admission;
  PeerHealth& health;
  Observer& observer;
};

}  // namespace varco::sbc
