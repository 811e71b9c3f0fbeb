#include "media-relay/transcoding/converter.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace varco::media {
namespace {

// Concealment has faded to silence by then.
constexpr std::size_t max_concealed = 120 * samples_per_ms;
// A timestamp further back than this is a new clock, not audio that we already have.
constexpr std::int32_t max_overlap = 200 * samples_per_ms;
// The policer counts bytes, but a few bytes can ask for much audio. A sender gets twice real time, after this burst.
constexpr std::chrono::seconds max_burst{5};
constexpr std::chrono::nanoseconds price_of_sample{1'000'000 / samples_per_ms / 2};

const Format& format_of(const Bridge& bridge, LegId leg) {
  return leg == LegId::a ? bridge.processing->a : bridge.processing->b;
}

std::uint32_t new_source(const RtpPacket& packet) { return packet.ssrc + ((packet.timestamp + packet.sequence) | 1U); }

}  // namespace

Converter::Converter(const Bridge& bridge, LegId from)
    : sender_(from == LegId::a ? bridge.a : bridge.b),
      receiver_(from == LegId::a ? bridge.b : bridge.a),
      to_g729_(format_of(bridge, other(from)).codec == Codec::g729),
      keeps_numbering_(bridge.processing->a.ptime_ms == bridge.processing->b.ptime_ms),
      stream_(format_of(bridge, other(from)), other(from)) {
  if (!sender_.event_out && receiver_.event_out) {
    detector_.emplace(*receiver_.event_out);
    keeps_numbering_ = false;
  }
}

void Converter::receive(Packet packet, Time now, PacketSink& out) {
  paid_until_ = std::max(paid_until_, now);
  if (paid_until_ - now > max_burst) return;
  if (const auto rtp = read_rtp(packet)) order_.push(*rtp, now, [&](const auto& ordered) { take(ordered, out); });
}

void Converter::tick(Time now, PacketSink& out) {
  order_.expire(now, [&](const auto& ordered) { take(ordered, out); });
}

void Converter::take(const OrderedPacket& packet, PacketSink& out) {
  if (packet.starts_stream) start_stream(packet.rtp);
  lost_ += packet.lost_before;
  // Some send events with their own number, although RFC 3264 §5.1 says ours.
  if (packet.rtp.payload_type == sender_.event_in || packet.rtp.payload_type == sender_.event_out) {
    take_event(packet.rtp, out);
  } else if (can_copy(packet.rtp)) {
    copy_audio(packet.rtp, out);
  } else if (use_decoder_for(packet.rtp.payload_type)) {
    take_audio(packet.rtp, out);
  }
  const auto lead = static_cast<std::int16_t>(stream_.next_sequence() - packet.rtp.sequence);
  if (lead > 1) leave_senders_source(packet.rtp);
}

// Packet for packet, the stream keeps its identity: the far end sees no break when the call moves in or out of the
// transcoder, and the sender's RTCP still describes it. Otherwise the numbers drift apart, so it is a new source.
void Converter::start_stream(const RtpPacket& first) {
  has_senders_source_ = keeps_numbering_;
  stream_.start(has_senders_source_ ? first.ssrc : new_source(first), first.sequence, first.timestamp);
  lost_ = 0;
  press_.reset();
}

// Our numbers part from the sender's, whatever its SDP said. Under its SSRC they would jump when the call is next
// relayed, and a receiver drops what seems to be old.
void Converter::leave_senders_source(const RtpPacket& packet) {
  if (std::exchange(has_senders_source_, false)) stream_.change_source(new_source(packet));
}

// G.711 comes through decoding and encoding unchanged, but G.729 does not.
bool Converter::can_copy(const RtpPacket& packet) const {
  return to_g729_ && codec_of_payload_type(packet.payload_type) == Codec::g729 && !detector_ && !press_;
}

// Without a decoder nothing is concealed: the receiver's own does that.
void Converter::copy_audio(const RtpPacket& packet, PacketSink& out) {
  decoder_.reset();
  decoded_type_.reset();
  const auto frames = std::min(packet.payload.size() / g729_frame_bytes, max_samples / frame_samples);
  if (frames > 0 && frames * frame_samples != stream_.packet_samples()) leave_senders_source(packet);
  const auto repeated = std::min(frames, move_to(packet.timestamp, out) / frame_samples);
  stream_.copy_g729(packet.payload.first(frames * g729_frame_bytes).subspan(repeated * g729_frame_bytes), out);
  paid_until_ += static_cast<std::int64_t>(frames * frame_samples) * price_of_sample;
}

void Converter::take_audio(const RtpPacket& packet, PacketSink& out) {
  const auto overlap = move_to(packet.timestamp, out);
  std::array<std::int16_t, max_samples> room;
  const auto samples = decoder_->decode(packet.payload, room);
  if (!samples.empty() && samples.size() != stream_.packet_samples()) leave_senders_source(packet);
  if (overlap < samples.size()) write(samples.subspan(overlap), out);
}

void Converter::take_event(const RtpPacket& packet, PacketSink& out) {
  if (receiver_.event_out) {
    RtpPacket event = packet;
    event.payload_type = *receiver_.event_out;
    stream_.insert(event, out);
    return;
  }
  const auto press = read_key_press(packet);
  if (!press) return;
  press_ = press;
  // Most senders stop their audio during a key press, so the tones need packets of their own.
  if (samples_after(press->start, stream_.position()) > 0) move_to(press->start, out);
  const auto missing = samples_after(press->end(), stream_.position());
  if (missing <= 0) return;
  std::array<std::int16_t, max_samples> room{};
  write(Samples(room).first(std::min(room.size(), static_cast<std::size_t>(missing))), out);
}

// A sender may change between the codecs of its answer without telling (RFC 3264 §6.1).
bool Converter::use_decoder_for(std::uint8_t payload_type) {
  if (decoded_type_ == payload_type) return true;
  const auto codec = codec_of_payload_type(payload_type);
  auto decoder = codec ? make_decoder(*codec) : nullptr;
  if (!decoder) return false;
  decoder_ = std::move(decoder);
  decoded_type_ = payload_type;
  return true;
}

// Brings the outgoing stream up to `timestamp`. If it is already beyond, says by how many samples.
std::size_t Converter::move_to(std::uint32_t timestamp, PacketSink& out) {
  const auto lost = std::exchange(lost_, 0);
  const auto ahead = samples_after(timestamp, stream_.position());
  if (ahead <= 0 && ahead >= -max_overlap) return static_cast<std::size_t>(-ahead);

  const auto gap = static_cast<std::size_t>(std::max(ahead, 0));
  const bool concealed = lost > 0 && decoder_ && gap <= max_concealed;
  if (gap > 0 && (concealed || gap < stream_.packet_samples())) {
    std::array<std::int16_t, max_samples> room{};
    if (concealed) decoder_->conceal(Samples(room).first(gap));
    write(Samples(room).first(gap), out);
  } else {
    stream_.jump_to(timestamp, out);
    stream_.skip(lost);
  }
  return 0;
}

void Converter::write(Samples samples, PacketSink& out) {
  if (press_ && samples_after(stream_.position(), press_->end()) > max_overlap) press_.reset();
  if (press_) play(*press_, stream_.position(), samples);
  if (detector_) detector_->listen(samples, stream_, out);
  stream_.write(samples, out);
  paid_until_ += std::ssize(samples) * price_of_sample;
}

}  // namespace varco::media
