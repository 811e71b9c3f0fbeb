#include "sbc/log/rate_limit.hpp"

#include <utility>

namespace varco::sbc::log {

std::optional<std::uint64_t> RateLimit::pass(std::string_view event, std::uint32_t per_second,
                                             std::chrono::steady_clock::time_point now) {
  const std::lock_guard lock(mutex_);
  Window& window = windows_[std::hash<std::string_view>{}(event)];
  if (now >= window.end) {
    window.end = now + std::chrono::seconds(1);
    window.passed = 0;
  }
  if (per_second != 0 && window.passed >= per_second) {
    ++window.left_out;
    return std::nullopt;
  }
  ++window.passed;
  return std::exchange(window.left_out, 0);
}

}  // namespace varco::sbc::log
