#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

#include "media-relay/descriptor.hpp"
#include "sip/net/path.hpp"

namespace varco::sbc {

// Sends datagrams to a collector without ever waiting for it. One thread sends; any may read the counts.
class HepSender {
 public:
  void send(const sip::Endpoint& collector, std::string_view datagram);

  std::uint64_t sent() const { return sent_; }
  std::uint64_t failed() const { return failed_; }

 private:
  bool connect(const sip::Endpoint& collector);

  media::Descriptor socket_;
  std::optional<sip::Endpoint> connected_to_;
  std::chrono::steady_clock::time_point next_complaint_;
  std::atomic<std::uint64_t> sent_ = 0;
  std::atomic<std::uint64_t> failed_ = 0;
};

}  // namespace varco::sbc
