#pragma once

#include <cstddef>
#include <string>
#include <unordered_map>

#include "sbc/call/services.hpp"
#include "sip/timer/timer.hpp"
#include "sip/transaction/ids.hpp"

namespace varco::sbc {

class Call;
class Leg;

// Who owns the calls of a shard and finds their legs.
class CallRegistry {
 public:
  virtual ~CallRegistry() = default;
  virtual void add(Leg& leg) = 0;
  virtual void remove(Leg& leg) = 0;
  // Asks for `Call::review` once the present event is over. Nothing is destroyed before that.
  virtual void review_later(Call& call) = 0;
};

// What the calls of one shard share.
struct Environment {
  Services services;
  sip::TimerQueue timers;
  sip::Ids ids;
  CallRegistry& registry;
  WallTime wall;
  std::unordered_map<std::string, std::size_t> turns;  // by peer, for load sharing

  SteadyTime now() const { return timers.now(); }
};

}  // namespace varco::sbc
