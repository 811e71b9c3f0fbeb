#pragma once

#include <chrono>
#include <cstddef>
#include <deque>
#include <string>
#include <string_view>

#include "sbc/call/services.hpp"
#include "sip/net/path.hpp"

namespace varco::sbc {

// What a standby receives over TCP or TLS between the coming of the addresses and its taking charge. Nobody repeats
// such a message (RFC 3261 §17.1.1.2). The oldest make room for the newest.
class HeldMessages {
 public:
  static constexpr std::size_t most_bytes = std::size_t{4} << 20U;
  static constexpr std::chrono::seconds longest_wait{5};

  struct Message {
    sip::Path path;
    std::string bytes;
    SteadyTime arrived;
  };

  void hold(const sip::Path& path, std::string_view bytes, SteadyTime now);
  // Those that are still young, in order.
  std::deque<Message> take(SteadyTime now);

 private:
  void trim(SteadyTime now);

  std::deque<Message> messages_;
  std::size_t bytes_ = 0;
};

}  // namespace varco::sbc
