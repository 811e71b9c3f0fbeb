#include "media-relay/transcoding/reorder_buffer.hpp"

#include <algorithm>

namespace varco::media {
namespace {

// RFC 3550 §A.1.
constexpr int max_dropout = 3000;
constexpr int max_misorder = 100;
// So many late packets with no other between them are a sender that has stepped its numbers back.
constexpr unsigned max_late_in_a_row = 10;

}  // namespace

void ReorderBuffer::push(const RtpPacket& packet, Time now, const Consumer& consume) {
  const int lead = lead_of(packet);
  late_in_a_row_ = lead < 0 ? late_in_a_row_ + 1 : 0;
  if (ssrc_ != packet.ssrc || lead > max_dropout || lead < -max_misorder || late_in_a_row_ > max_late_in_a_row) {
    while (!held_.empty()) release_first(consume);
    ssrc_ = packet.ssrc;
    next_ = static_cast<std::uint16_t>(packet.sequence + 1);
    late_in_a_row_ = 0;
    consume({.rtp = packet, .starts_stream = true});
  } else if (lead == 0) {
    ++next_;
    consume({.rtp = packet});
  } else if (lead > 0) {
    hold(packet, now);
  }
  expire(now, consume);
}

void ReorderBuffer::expire(Time now, const Consumer& consume) {
  const auto overdue = [now](const Held& held) { return now - held.arrived >= max_wait; };
  while (!held_.empty() &&
         (lead_of(held_.front().header) == 0 || held_.size() > max_held || std::ranges::any_of(held_, overdue))) {
    release_first(consume);
  }
}

std::int16_t ReorderBuffer::lead_of(const RtpPacket& packet) const {
  return static_cast<std::int16_t>(packet.sequence - next_);
}

void ReorderBuffer::hold(const RtpPacket& packet, Time now) {
  const auto place =
      std::ranges::lower_bound(held_, lead_of(packet), {}, [this](const Held& held) { return lead_of(held.header); });
  if (place != held_.end() && place->header.sequence == packet.sequence) return;
  held_.insert(place, {packet, {packet.payload.begin(), packet.payload.end()}, now});
}

void ReorderBuffer::release_first(const Consumer& consume) {
  const Held& first = held_.front();
  OrderedPacket packet{first.header, static_cast<std::uint16_t>(lead_of(first.header))};
  packet.rtp.payload = first.payload;
  next_ = static_cast<std::uint16_t>(first.header.sequence + 1);
  consume(packet);
  held_.erase(held_.begin());
}

}  // namespace varco::media
