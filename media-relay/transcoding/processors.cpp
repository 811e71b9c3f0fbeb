#include "media-relay/transcoding/processors.hpp"

#include "media-relay/fax/gateway.hpp"
#include "media-relay/transcoding/converter.hpp"

namespace varco::media {
namespace {

class Transcoder final : public StreamProcessor {
 public:
  explicit Transcoder(const Bridge& bridge) : from_a_(bridge, LegId::a), from_b_(bridge, LegId::b) {}

  void receive(LegId from, Packet packet, Time now, PacketSink& out) override {
    (from == LegId::a ? from_a_ : from_b_).receive(packet, now, out);
  }

  void tick(Time now, PacketSink& out) override {
    from_a_.tick(now, out);
    from_b_.tick(now, out);
  }

 private:
  Converter from_a_;
  Converter from_b_;
};

bool can_send(const Format& format) {
  const std::size_t samples = format.ptime_ms * samples_per_ms;
  const bool built = format.codec == Codec::g729 ? has_g729() : format.codec != Codec::t38;
  return built && samples > 0 && samples <= max_samples && samples % frame_samples == 0;
}

}  // namespace

std::unique_ptr<StreamProcessor> make_processor(const Bridge& bridge) {
  if (!bridge.processing) return nullptr;
  const auto& [a, b, t38] = *bridge.processing;
  if (a.codec != Codec::t38 && b.codec != Codec::t38) {
    return can_send(a) && can_send(b) ? std::make_unique<Transcoder>(bridge) : nullptr;
  }
  const Format& audio = a.codec == Codec::t38 ? b : a;
  if (audio.codec == Codec::g729 || !can_send(audio)) return nullptr;
  return make_fax_gateway(a.codec == Codec::t38 ? LegId::a : LegId::b, t38, audio);
}

}  // namespace varco::media
