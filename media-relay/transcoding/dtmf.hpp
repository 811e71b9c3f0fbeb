#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "media-relay/transcoding/codecs.hpp"
#include "media-relay/transcoding/packetizer.hpp"
#include "media-relay/transcoding/spandsp.hpp"

namespace varco::media {

// A key press, as far as its telephone-event packets have told it (RFC 4733 §2.3).
struct KeyPress {
  std::uint8_t key = 0;  // 0 to 9, *, #, A to D
  std::uint32_t start = 0;
  std::uint16_t duration = 0;
  bool ended = false;

  [[nodiscard]] std::uint32_t end() const { return start + duration; }
};

// Nothing for an event that is no key.
std::optional<KeyPress> read_key_press(const RtpPacket& event);

// Puts the key's tones into those of `samples`, which start at `timestamp`, during which it is down.
void play(const KeyPress& press, std::uint32_t timestamp, Samples samples);

// Turns the DTMF tones of a sender without telephone-event into events.
class ToneDetector {
 public:
  explicit ToneDetector(std::uint8_t payload_type);

  // `samples` are the next for `stream`. They come back 20 ms late, and silenced while a key is down: without the
  // delay, the tone that passes before it is recognised can be enough for the key to arrive twice.
  void listen(Samples samples, Packetizer& stream, PacketSink& out);

 private:
  void send(bool first, Packetizer& stream, PacketSink& out) const;

  Owned<dtmf_rx_state_t, dtmf_rx_free> detector_;
  std::uint8_t payload_type_;
  std::optional<KeyPress> press_;
  std::array<std::int16_t, 20 * samples_per_ms> delayed_{};
  std::size_t oldest_ = 0;
};

}  // namespace varco::media
