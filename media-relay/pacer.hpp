#pragma once

#include <chrono>
#include <cstddef>

namespace varco::media {

// Waking a thread, with its cold caches, costs more than handling a packet. So a busy thread pauses between rounds, and
// each has several; an idle one delays nothing. This tells the two apart.
class Pacer {
 public:
  using Time = std::chrono::steady_clock::time_point;
  static constexpr std::chrono::milliseconds window{20};

  explicit Pacer(std::size_t busy_from_per_second) : busy_from_(busy_from_per_second * window.count() / 1000) {}

  // After a round that handled this many packets.
  bool is_busy(std::size_t packets, Time now) {
    if (now - window_start_ >= window) {
      busy_ = packets_ >= busy_from_ && now - window_start_ < 2 * window;
      window_start_ = now;
      packets_ = 0;
    }
    packets_ += packets;
    return busy_;
  }

 private:
  std::size_t busy_from_;
  Time window_start_;
  std::size_t packets_ = 0;
  bool busy_ = false;
};

}  // namespace varco::media
