#pragma once

#include <memory>
#include <optional>

#include "media-relay/transcoding/codecs.hpp"
#include "media-relay/transcoding/dtmf.hpp"
#include "media-relay/transcoding/packetizer.hpp"
#include "media-relay/transcoding/reorder_buffer.hpp"

namespace varco::media {

// One direction of a transcoded call. It runs on the sender's clock: audio leaves when it has come, with the sender's
// timestamps.
class Converter {
 public:
  Converter(const Bridge& bridge, LegId from);

  void receive(Packet packet, Time now, PacketSink& out);
  void tick(Time now, PacketSink& out);

 private:
  void take(const OrderedPacket& packet, PacketSink& out);
  void start_stream(const RtpPacket& first);
  void take_audio(const RtpPacket& packet, PacketSink& out);
  [[nodiscard]] bool can_copy(const RtpPacket& packet) const;
  void copy_audio(const RtpPacket& packet, PacketSink& out);
  void leave_senders_source(const RtpPacket& packet);
  void take_event(const RtpPacket& packet, PacketSink& out);
  bool use_decoder_for(std::uint8_t payload_type);
  std::size_t move_to(std::uint32_t timestamp, PacketSink& out);
  void write(Samples samples, PacketSink& out);

  Leg sender_;
  Leg receiver_;
  bool to_g729_;
  bool keeps_numbering_;
  bool has_senders_source_ = false;
  ReorderBuffer order_;
  std::optional<std::uint8_t> decoded_type_;
  std::unique_ptr<Decoder> decoder_;
  Packetizer stream_;
  std::uint16_t lost_ = 0;                // packets, since the last audio
  std::optional<KeyPress> press_;         // the latest, for a receiver without telephone-event
  std::optional<ToneDetector> detector_;  // for a sender without it
  Time paid_until_;                       // how far the audio made so far reaches, at twice its speed
};

}  // namespace varco::media
