#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string_view>
#include <unordered_map>

namespace varco::sbc::log {

// Lets so many lines of each event through in a second, so that a flood of one hides no other. Thread-safe.
class RateLimit {
 public:
  // None if the line is over the limit; otherwise how many of this event were since the last that passed.
  std::optional<std::uint64_t> pass(std::string_view event, std::uint32_t per_second,
                                    std::chrono::steady_clock::time_point now);

 private:
  struct Window {
    std::chrono::steady_clock::time_point end;
    std::uint32_t passed = 0;
    std::uint64_t left_out = 0;
  };

  std::mutex mutex_;
  std::unordered_map<std::size_t, Window> windows_;  // by the event's hash
};

}  // namespace varco::sbc::log
