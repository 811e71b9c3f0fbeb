#include "media-relay/transcoding/dtmf.hpp"

#include <algorithm>
#include <array>
#include <boost/endian/conversion.hpp>
#include <cmath>
#include <numbers>
#include <string_view>

namespace varco::media {
namespace {

constexpr std::string_view keys_by_event = "0123456789*#ABCD";  // RFC 4733 §3.2
// ITU-T Q.23.
constexpr std::string_view keypad = "123A456B789C*0#D";
constexpr std::array<double, 4> row_hz{697, 770, 852, 941};
constexpr std::array<double, 4> column_hz{1209, 1336, 1477, 1633};

constexpr std::uint8_t volume = 10;      // -10 dBm0
constexpr double tone_amplitude = 7200;  // the same, for each of the two tones
constexpr std::uint8_t end_bit = 0x80;
constexpr int end_repeats = 3;  // RFC 4733 §2.5.1.4
// A key whose end we have not seen stays down for three packet times (RFC 4733 §2.5.2.2).
constexpr std::int32_t unreported_samples = 480;
// The detector is sure of a key only after this much of it.
constexpr std::uint16_t detection_samples = 204;

}  // namespace

std::optional<KeyPress> read_key_press(const RtpPacket& event) {
  if (event.payload.size() < 4 || event.payload[0] >= keys_by_event.size()) return std::nullopt;
  return KeyPress{.key = event.payload[0],
                  .start = event.timestamp,
                  .duration = boost::endian::load_big_u16(&event.payload[2]),
                  .ended = (event.payload[1] & end_bit) != 0};
}

void play(const KeyPress& press, std::uint32_t timestamp, Samples samples) {
  const auto place = keypad.find(keys_by_event[press.key]);
  const std::int32_t length = press.duration + (press.ended ? 0 : unreported_samples);
  for (std::int16_t& sample : samples) {
    const auto offset = samples_after(timestamp++, press.start);
    if (offset < 0 || offset >= length) continue;
    const double phase = 2 * std::numbers::pi * offset / 8000;
    sample = static_cast<std::int16_t>(tone_amplitude *
                                       (std::sin(phase * row_hz[place / 4]) + std::sin(phase * column_hz[place % 4])));
  }
}

ToneDetector::ToneDetector(std::uint8_t payload_type)
    : detector_(dtmf_rx_init(nullptr, nullptr, nullptr)), payload_type_(payload_type) {}

void ToneDetector::listen(Samples samples, Packetizer& stream, PacketSink& out) {
  dtmf_rx(detector_.get(), samples.data(), static_cast<int>(samples.size()));
  for (std::int16_t& sample : samples) std::swap(sample, delayed_[oldest_++ % delayed_.size()]);
  const auto key = keys_by_event.find(static_cast<char>(dtmf_rx_status(detector_.get())));
  if (press_ && press_->key != key) {
    press_->ended = true;
    for (int repeat = 0; repeat < end_repeats; ++repeat) send(false, stream, out);
    press_.reset();
  }
  if (key == std::string_view::npos) return;

  const bool first = !press_;
  if (first) press_ = {static_cast<std::uint8_t>(key), stream.position() - detection_samples, detection_samples};
  press_->duration = static_cast<std::uint16_t>(std::min<std::size_t>(press_->duration + samples.size(), 0xffff));
  send(first, stream, out);
  std::ranges::fill(samples, 0);
  delayed_.fill(0);
}

void ToneDetector::send(bool first, Packetizer& stream, PacketSink& out) const {
  std::array<std::uint8_t, 4> payload{press_->key,
                                      static_cast<std::uint8_t>(press_->ended ? end_bit | volume : volume)};
  boost::endian::store_big_u16(&payload[2], press_->duration);
  stream.insert({.marker = first, .payload_type = payload_type_, .timestamp = press_->start, .payload = payload}, out);
}

}  // namespace varco::media
