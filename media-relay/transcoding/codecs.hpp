#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "media-relay/bridge.hpp"
#include "media-relay/transcoding/rtp.hpp"

namespace varco::media {

inline constexpr std::size_t frame_samples = 80;  // G.729's 10 ms
inline constexpr std::size_t g729_frame_bytes = 10;
inline constexpr std::size_t max_samples = 1600;

using Samples = std::span<std::int16_t>;

// One direction of one speech codec, with its state.
class Decoder {
 public:
  virtual ~Decoder() = default;
  // Gives the front of `room` that it filled.
  virtual Samples decode(Packet payload, Samples room) = 0;
  // Makes up for lost audio.
  virtual void conceal(Samples lost) = 0;
};

class Encoder {
 public:
  virtual ~Encoder() = default;
  // Takes whole frames, and gives the front of `room` that it filled. `room` has a byte for each sample.
  virtual Packet encode(std::span<const std::int16_t> samples, std::span<std::uint8_t> room) = 0;
};

// Null for what is no speech codec of this build.
std::unique_ptr<Decoder> make_decoder(Codec codec);
std::unique_ptr<Encoder> make_encoder(Codec codec);

// RFC 3551 §6.
std::optional<Codec> codec_of_payload_type(std::uint8_t payload_type);

}  // namespace varco::media
