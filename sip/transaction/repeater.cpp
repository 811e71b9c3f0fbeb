#include "sip/transaction/repeater.hpp"

#include <algorithm>
#include <utility>

namespace varco::sip {

void Repeater::keep(const Path& path, std::string message) {
  timer_.stop();
  path_ = path;
  message_ = std::move(message);
}

void Repeater::send(const Path& path, std::string message) {
  keep(path, std::move(message));
  send_again();
}

void Repeater::send_again() {
  if (!message_.empty()) network_.send(path_, message_);
}

void Repeater::repeat(Duration first_interval, Duration longest_interval) {
  interval_ = first_interval;
  longest_interval_ = longest_interval;
  timer_.start(interval_, [this] {
    send_again();
    repeat(std::min(2 * interval_, longest_interval_), longest_interval_);
  });
}

void Repeater::forget() {
  timer_.stop();
  std::string().swap(message_);
}

}  // namespace varco::sip
