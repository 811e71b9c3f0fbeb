#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "media-relay/transcoding/codecs.hpp"

namespace varco::media {

// The RTP stream that we send to one leg: cuts audio into its packets, and numbers them and the events between them.
class Packetizer {
 public:
  Packetizer(const Format& format, LegId to);

  void start(std::uint32_t ssrc, std::uint16_t sequence, std::uint32_t timestamp);
  void write(std::span<const std::int16_t> samples, PacketSink& out);
  // For a stream in G.729: whole frames, which are sent as they are.
  void copy_g729(Packet frames, PacketSink& out);
  // Fills the open packet with silence and sends it. The next audio is a new talkspurt at `timestamp`.
  void jump_to(std::uint32_t timestamp, PacketSink& out);
  // Leaves a gap in the numbering, so that the far end sees a loss that we could not hide.
  void skip(std::uint16_t packets) { next_.sequence += packets; }
  void change_source(std::uint32_t ssrc) { next_.ssrc = ssrc; }
  // Sends `packet` as it is but for its sequence number and SSRC.
  void insert(RtpPacket packet, PacketSink& out);

  // The timestamp of the next sample.
  [[nodiscard]] std::uint32_t position() const { return next_.timestamp + static_cast<std::uint32_t>(open_samples()); }
  [[nodiscard]] std::uint16_t next_sequence() const { return next_.sequence; }
  [[nodiscard]] std::size_t packet_samples() const { return packet_samples_; }

 private:
  [[nodiscard]] std::size_t open_samples() const { return frames_ * frame_samples + open_frame_.size(); }
  void finish_frame(PacketSink& out);
  void add_frame(Packet frame, PacketSink& out);

  std::unique_ptr<Encoder> encoder_;
  LegId to_;
  std::size_t packet_samples_;
  RtpPacket next_;
  std::vector<std::uint8_t> payload_;  // of the open packet
  std::size_t frames_ = 0;             // in `payload_`
  std::vector<std::int16_t> open_frame_;
};

}  // namespace varco::media
