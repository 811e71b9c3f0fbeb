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
class CallStore;
class NumberDatabase;
class Observer;
class PeerHealth;
class RoamingCheck;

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
  const NumberDatabase& numbers;
  RoamingCheck& roaming;
  CallStore* store = nullptr;  // without one, calls are not saved
};

}  // namespace varco::sbc
