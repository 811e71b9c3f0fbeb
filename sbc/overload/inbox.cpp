#include "sbc/overload/inbox.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace varco::sbc {
namespace {

constexpr std::size_t little_bytes = 128 << 10;
constexpr std::chrono::seconds wait_memory{5};

std::size_t weight(const Arrival& arrival) { return sizeof arrival + arrival.bytes.size(); }

std::size_t room_for_a_peer(std::size_t bytes_of_all) {
  return bytes_of_all < Inbox::total_bytes ? Inbox::peer_bytes : little_bytes;
}

}  // namespace

Arrival Inbox::Lanes::pop_first() {
  Lane& lane = *turns.front();
  Arrival arrival = std::move(lane.waiting.front());
  lane.waiting.pop_front();
  lane.bytes -= weight(arrival);
  bytes -= weight(arrival);
  return arrival;
}

void Inbox::Lanes::pass_turn() {
  Lane* lane = turns.front();
  turns.pop_front();
  if (lane->waiting.empty()) {
    lane->late_since.reset();
    lane->standing = false;
  } else {
    turns.push_back(lane);
  }
}

Inbox::Lanes& Inbox::lanes_for(Urgency urgency) {
  if (urgency == Urgency::emergency) return emergencies_;
  return urgency == Urgency::urgent ? urgent_ : new_calls_;
}

bool Inbox::push(std::size_t source, Arrival arrival) {
  Lanes& lanes = lanes_for(arrival.urgency);
  Lane& lane = lanes.by_source[source];
  if (lane.bytes >= room_for_a_peer(lanes.bytes)) return false;
  if (lane.waiting.empty()) lanes.turns.push_back(&lane);
  lane.bytes += weight(arrival);
  lanes.bytes += weight(arrival);
  lane.waiting.push_back(std::move(arrival));
  return true;
}

bool Inbox::is_crowded(std::size_t source) const {
  return std::ranges::any_of(std::array{&emergencies_, &urgent_, &new_calls_}, [&](const Lanes* lanes) {
    const auto lane = lanes->by_source.find(source);
    return lane != lanes->by_source.end() && 2 * lane->second.bytes >= room_for_a_peer(2 * lanes->bytes);
  });
}

Turn Inbox::take_turn(Time now, Duration target) {
  Turn turn;
  take_urgent(emergencies_, turn, now);
  take_urgent(urgent_, turn, now);
  if (!new_calls_.turns.empty()) take_new_call(turn, now, target);
  return turn;
}

void Inbox::take_urgent(Lanes& lanes, Turn& turn, Time now) {
  for (std::size_t taken = 0; taken < turn_messages && !lanes.turns.empty(); ++taken) {
    note_wait(turn.urgent.emplace_back(lanes.pop_first()), now);
    lanes.pass_turn();
  }
}

void Inbox::take_new_call(Turn& turn, Time now, Duration target) {
  Lane& lane = *new_calls_.turns.front();
  for (std::size_t taken = 0; taken < turn_messages && !lane.waiting.empty(); ++taken) {
    note_wait(lane.waiting.front(), now);
    const bool is_call = lane.waiting.front().urgency == Urgency::new_call;
    const bool shed = is_call && must_shed(lane, now, target);
    (shed ? turn.shed : turn.served).push_back(new_calls_.pop_first());
    if (is_call && !shed) break;
  }
  new_calls_.pass_turn();
}

bool Inbox::must_shed(Lane& lane, Time now, Duration target) {
  if (lane.standing && now < lane.shedding_until) target /= standing_queue_divisor;
  if (target == Duration::zero() || now - lane.waiting.front().at <= target) {
    lane.late_since.reset();
    return false;
  }
  if (!lane.late_since) lane.late_since = now;
  if (now >= lane.shedding_until && now - *lane.late_since < patience) return false;
  shedding_until_ = lane.shedding_until = now + calm;
  lane.standing = true;
  return true;
}

void Inbox::note_wait(const Arrival& arrival, Time now) {
  if (now - arrival.at < longest_recent_wait(now)) return;
  longest_wait_ = now - arrival.at;
  longest_wait_at_ = now;
}

Inbox::Duration Inbox::longest_recent_wait(Time now) const {
  return now - longest_wait_at_ < wait_memory ? longest_wait_ : Duration::zero();
}

}  // namespace varco::sbc
