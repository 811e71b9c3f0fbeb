#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "media-relay/transcoding/rtp.hpp"

namespace varco::media {

struct OrderedPacket {
  RtpPacket rtp;
  std::uint16_t lost_before = 0;
  bool starts_stream = false;  // the first packet, another SSRC, or a jump in the numbering
};

// Puts a stream back in order. A packet that is in order passes at once; one behind a gap waits a little.
// Duplicates, and packets that come after we gave up on them, are dropped.
class ReorderBuffer {
 public:
  using Consumer = std::function<void(const OrderedPacket&)>;

  static constexpr std::chrono::milliseconds max_wait{40};
  static constexpr std::size_t max_held = 6;

  void push(const RtpPacket& packet, Time now, const Consumer& consume);
  void expire(Time now, const Consumer& consume);

 private:
  struct Held {
    RtpPacket header;
    std::vector<std::uint8_t> payload;
    Time arrived;
  };

  [[nodiscard]] std::int16_t lead_of(const RtpPacket& packet) const;
  void hold(const RtpPacket& packet, Time now);
  void release_first(const Consumer& consume);

  std::optional<std::uint32_t> ssrc_;
  std::uint16_t next_ = 0;
  unsigned late_in_a_row_ = 0;
  std::vector<Held> held_;  // in order
};

}  // namespace varco::media
