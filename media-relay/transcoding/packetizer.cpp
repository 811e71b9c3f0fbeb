#include "media-relay/transcoding/packetizer.hpp"

#include <algorithm>
#include <array>

namespace varco::media {

Packetizer::Packetizer(const Format& format, LegId to)
    : encoder_(make_encoder(format.codec)),
      to_(to),
      packet_samples_(format.ptime_ms * samples_per_ms),
      next_{.payload_type = format.payload_type} {
  payload_.reserve(packet_samples_);
  open_frame_.reserve(frame_samples);
}

void Packetizer::start(std::uint32_t ssrc, std::uint16_t sequence, std::uint32_t timestamp) {
  payload_.clear();
  frames_ = 0;
  open_frame_.clear();
  next_ = {
      .marker = true, .payload_type = next_.payload_type, .sequence = sequence, .timestamp = timestamp, .ssrc = ssrc};
}

void Packetizer::write(std::span<const std::int16_t> samples, PacketSink& out) {
  while (!samples.empty()) {
    const auto part = samples.first(std::min(samples.size(), frame_samples - open_frame_.size()));
    open_frame_.insert(open_frame_.end(), part.begin(), part.end());
    samples = samples.subspan(part.size());
    if (open_frame_.size() == frame_samples) finish_frame(out);
  }
}

void Packetizer::copy_g729(Packet frames, PacketSink& out) {
  if (!open_frame_.empty()) finish_frame(out);
  for (; frames.size() >= g729_frame_bytes; frames = frames.subspan(g729_frame_bytes)) {
    add_frame(frames.first(g729_frame_bytes), out);
  }
}

void Packetizer::jump_to(std::uint32_t timestamp, PacketSink& out) {
  while (open_samples() > 0) finish_frame(out);
  next_.timestamp = timestamp;
  next_.marker = true;
}

void Packetizer::insert(RtpPacket packet, PacketSink& out) {
  packet.sequence = next_.sequence++;
  packet.ssrc = next_.ssrc;
  send_rtp(packet, to_, out);
}

// What the frame lacks is silence.
void Packetizer::finish_frame(PacketSink& out) {
  std::array<std::uint8_t, frame_samples> room;
  open_frame_.resize(frame_samples);
  const Packet frame = encoder_->encode(open_frame_, room);
  open_frame_.clear();
  add_frame(frame, out);
}

void Packetizer::add_frame(Packet frame, PacketSink& out) {
  payload_.insert(payload_.end(), frame.begin(), frame.end());
  if (++frames_ * frame_samples < packet_samples_) return;
  RtpPacket packet = next_;
  packet.payload = payload_;
  insert(packet, out);
  next_.marker = false;
  next_.timestamp = position();
  payload_.clear();
  frames_ = 0;
}

}  // namespace varco::media
