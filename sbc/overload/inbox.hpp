#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "sbc/overload/triage.hpp"
#include "sip/net/path.hpp"

namespace varco::sbc {

struct Arrival {
  sip::Path path;
  std::string bytes;
  Urgency urgency = Urgency::urgent;
  std::chrono::steady_clock::time_point at;
};

// One turn of a shard's work, in this order.
struct Turn {
  std::vector<Arrival> urgent;  // emergency calls first
  std::vector<Arrival> shed;    // new calls that have waited too long
  std::vector<Arrival> served;  // at most one new call, and the CANCELs that stood before it
};

// The messages that wait for one shard. Urgent ones go first, and peers take turns, so that a shard in overload
// finishes the calls that it has and shares the rest of its time evenly: a peer that sends less than its share loses
// nothing. Not thread-safe.
class Inbox {
 public:
  using Time = std::chrono::steady_clock::time_point;
  using Duration = std::chrono::steady_clock::duration;

  static constexpr std::size_t peer_bytes = 16 << 20;   // of emergency calls, of urgent messages and of new calls
  static constexpr std::size_t total_bytes = 64 << 20;  // past it, only peers that hold little may add
  static constexpr std::size_t turn_messages = 64;
  // A peer's calls are shed once their wait has stayed above the target for this long, so that a burst or a pause of
  // the machine costs no call; and then until none has been shed for `calm`.
  static constexpr std::chrono::milliseconds patience{200};
  static constexpr std::chrono::milliseconds calm{1'000};
  // From then on until its queue is empty, the target is this many times less. A long queue would only keep calls that
  // are shed anyway from trying another route, and their bytes would go cold.
  static constexpr int standing_queue_divisor = 10;

  // `source` tells peers apart. False if there is no room.
  bool push(std::size_t source, Arrival arrival);
  // Whether that peer has used half of its room for any kind of message.
  bool is_crowded(std::size_t source) const;
  bool empty() const { return emergencies_.turns.empty() && urgent_.turns.empty() && new_calls_.turns.empty(); }

  // A `target` of zero sheds nothing.
  Turn take_turn(Time now, Duration target);

  bool shedding(Time now) const { return now < shedding_until_; }
  Duration longest_recent_wait(Time now) const;

 private:
  struct Lane {
    std::deque<Arrival> waiting;
    std::size_t bytes = 0;
    std::optional<Time> late_since;
    Time shedding_until;
    bool standing = false;
  };

  struct Lanes {
    std::unordered_map<std::size_t, Lane> by_source;
    std::deque<Lane*> turns;  // those that hold something
    std::size_t bytes = 0;

    Arrival pop_first();
    void pass_turn();
  };

  Lanes& lanes_for(Urgency urgency);
  void take_urgent(Lanes& lanes, Turn& turn, Time now);
  void take_new_call(Turn& turn, Time now, Duration target);
  bool must_shed(Lane& lane, Time now, Duration target);
  void note_wait(const Arrival& arrival, Time now);

  Lanes emergencies_;
  Lanes urgent_;
  Lanes new_calls_;
  Time shedding_until_;
  Duration longest_wait_{};
  Time longest_wait_at_;
};

}  // namespace varco::sbc
