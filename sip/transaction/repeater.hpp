#pragma once

#include <string>

#include "sip/net/network.hpp"
#include "sip/timer/timer.hpp"

namespace varco::sip {

// Keeps one message and sends it again: when asked, or at intervals that double from T1.
class Repeater {
 public:
  Repeater(TimerQueue& timers, Network& network) : network_(network), timer_(timers) {}

  void keep(const Path& path, std::string message);  // in place of any message before it
  void send(const Path& path, std::string message);  // keeps it, and sends it once
  void send_again();
  void repeat(Duration first_interval, Duration longest_interval);
  void stop() { timer_.stop(); }
  void forget();

  const Path& path() const { return path_; }
  const std::string& message() const { return message_; }

 private:
  Network& network_;
  Timer timer_;
  Path path_;
  std::string message_;
  Duration interval_{};
  Duration longest_interval_{};
};

}  // namespace varco::sip
