#pragma once

#include <cstdint>
#include <string_view>

namespace varco::sdp {

// RFC 3264 §5.1, as the author of a description sees it.
enum class Direction : std::uint8_t { sendrecv, sendonly, recvonly, inactive };

constexpr bool sends(Direction direction) {
  return direction == Direction::sendrecv || direction == Direction::sendonly;
}

constexpr bool receives(Direction direction) {
  return direction == Direction::sendrecv || direction == Direction::recvonly;
}

constexpr Direction direction_of(bool sending, bool receiving) {
  if (sending) return receiving ? Direction::sendrecv : Direction::sendonly;
  return receiving ? Direction::recvonly : Direction::inactive;
}

// RFC 3264 §6.1: the most of `wanted` that may answer `offered`.
constexpr Direction answering(Direction offered, Direction wanted = Direction::sendrecv) {
  return direction_of(receives(offered) && sends(wanted), sends(offered) && receives(wanted));
}

constexpr std::string_view to_string(Direction direction) {
  if (sends(direction)) return receives(direction) ? "sendrecv" : "sendonly";
  return receives(direction) ? "recvonly" : "inactive";
}

}  // namespace varco::sdp
