#include "media-relay/transcoding/packetizer.hpp"

#include <algorithm>
#include <array>

namespace varco::media {

Packetizer::Packetizer(const Format& format, LegId to)
    : encoder_(make_encoder(format.codec)),
      to_(to),
      packet_samples_(format.ptime_ms * samples_per_ms),
      next_{.payload_type = format.payload_type} {
  open_.reserve(packet_samples_);
}

void Packetizer::start(std::uint32_t ssrc, std::uint16_t sequence, std::uint32_t timestamp) {
  open_.clear();
  next_ = {
      .marker = true, .payload_type = next_.payload_type, .sequence = sequence, .timestamp = timestamp, .ssrc = ssrc};
}

void Packetizer::write(std::span<const std::int16_t> samples, PacketSink& out) {
  while (!samples.empty()) {
    const auto part = samples.first(std::min(samples.size(), packet_samples_ - open_.size()));
    open_.insert(open_.end(), part.begin(), part.end());
    samples = samples.subspan(part.size());
    if (open_.size() == packet_samples_) send_open_packet(out);
  }
}

void Packetizer::jump_to(std::uint32_t timestamp, PacketSink& out) {
  if (!open_.empty()) {
    open_.resize(packet_samples_);
    send_open_packet(out);
  }
  next_.timestamp = timestamp;
  next_.marker = true;
}

void Packetizer::insert(RtpPacket packet, PacketSink& out) {
  packet.sequence = next_.sequence++;
  packet.ssrc = next_.ssrc;
  send_rtp(packet, to_, out);
}

void Packetizer::send_open_packet(PacketSink& out) {
  std::array<std::uint8_t, max_samples> room;
  RtpPacket packet = next_;
  packet.payload = encoder_->encode(open_, room);
  insert(packet, out);
  next_.marker = false;
  next_.timestamp = position();
  open_.clear();
}

}  // namespace varco::media
