#include "media-relay/transcoding/codecs.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "media-relay/transcoding/processors.hpp"
#include "media-relay/transcoding/spandsp.hpp"

#ifdef VARCO_G729
extern "C" {
#include <bcg729/decoder.h>
#include <bcg729/encoder.h>
}
#endif

namespace varco::media {
namespace {

class G711Decoder final : public Decoder {
 public:
  explicit G711Decoder(Codec law) : expand_(law == Codec::pcma ? alaw_to_linear : ulaw_to_linear) { plc_init(&plc_); }

  Samples decode(Packet payload, Samples room) override {
    const auto samples = room.first(std::min(payload.size(), room.size()));
    std::ranges::transform(payload.first(samples.size()), samples.begin(), expand_);
    if (!samples.empty()) plc_rx(&plc_, samples.data(), static_cast<int>(samples.size()));
    return samples;
  }

  // A whole frame at a time: plc_fillin() writes its overlap of up to 30 samples however few it is asked for.
  void conceal(Samples lost) override {
    // spandsp 0.0.6 would turn its history in the same way, but with a memcpy() whose ranges overlap.
    std::ranges::rotate(plc_.history, plc_.history + std::exchange(plc_.buf_ptr, 0));
    std::array<std::int16_t, frame_samples> frame{};
    for (std::size_t done = 0; done < lost.size(); done += frame.size()) {
      plc_fillin(&plc_, frame.data(), frame_samples);
      std::copy_n(frame.begin(), std::min(frame.size(), lost.size() - done), &lost[done]);
    }
  }

 private:
  std::int16_t (*expand_)(std::uint8_t);
  plc_state_t plc_{};
};

class G711Encoder final : public Encoder {
 public:
  explicit G711Encoder(Codec law) : compress_(law == Codec::pcma ? linear_to_alaw : linear_to_ulaw) {}

  Packet encode(std::span<const std::int16_t> samples, std::span<std::uint8_t> room) override {
    std::ranges::transform(samples, room.begin(), compress_);
    return room.first(samples.size());
  }

 private:
  std::uint8_t (*compress_)(int);
};

#ifdef VARCO_G729
class G729Decoder final : public Decoder {
 public:
  // A trailing comfort noise frame of annex B, which we never agree to, is left out.
  Samples decode(Packet payload, Samples room) override {
    const auto frames = std::min(payload.size() / g729_frame_bytes, room.size() / frame_samples);
    for (std::size_t frame = 0; frame < frames; ++frame) {
      bcg729Decoder(state_.get(), &payload[frame * g729_frame_bytes], g729_frame_bytes, 0, 0, 0,
                    &room[frame * frame_samples]);
    }
    return room.first(frames * frame_samples);
  }

  void conceal(Samples lost) override {
    std::ranges::fill(lost, 0);
    for (; lost.size() >= frame_samples; lost = lost.subspan(frame_samples)) {
      bcg729Decoder(state_.get(), nullptr, 0, 1, 0, 0, lost.data());
    }
  }

 private:
  Owned<bcg729DecoderChannelContextStruct, closeBcg729DecoderChannel> state_{initBcg729DecoderChannel()};
};

class G729Encoder final : public Encoder {
 public:
  Packet encode(std::span<const std::int16_t> samples, std::span<std::uint8_t> room) override {
    const auto frames = samples.size() / frame_samples;
    for (std::size_t frame = 0; frame < frames; ++frame) {
      std::uint8_t length = 0;  // always a whole frame, without voice activity detection
      bcg729Encoder(state_.get(), &samples[frame * frame_samples], &room[frame * g729_frame_bytes], &length);
    }
    return room.first(frames * g729_frame_bytes);
  }

 private:
  Owned<bcg729EncoderChannelContextStruct, closeBcg729EncoderChannel> state_{initBcg729EncoderChannel(0)};
};
#endif

}  // namespace

bool has_g729() { return make_decoder(Codec::g729) != nullptr; }

std::unique_ptr<Decoder> make_decoder(Codec codec) {
#ifdef VARCO_G729
  if (codec == Codec::g729) return std::make_unique<G729Decoder>();
#endif
  return codec == Codec::pcma || codec == Codec::pcmu ? std::make_unique<G711Decoder>(codec) : nullptr;
}

std::unique_ptr<Encoder> make_encoder(Codec codec) {
#ifdef VARCO_G729
  if (codec == Codec::g729) return std::make_unique<G729Encoder>();
#endif
  return codec == Codec::pcma || codec == Codec::pcmu ? std::make_unique<G711Encoder>(codec) : nullptr;
}

std::optional<Codec> codec_of_payload_type(std::uint8_t payload_type) {
  if (payload_type == 8) return Codec::pcma;
  if (payload_type == 0) return Codec::pcmu;
  if (payload_type == 18) return Codec::g729;
  return std::nullopt;
}

}  // namespace varco::media
