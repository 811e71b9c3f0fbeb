#include "media-relay/fax/gateway.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <random>

#include "media-relay/fax/t38_link.hpp"
#include "media-relay/transcoding/packetizer.hpp"
#include "media-relay/transcoding/reorder_buffer.hpp"

namespace varco::media {
namespace {

using namespace std::chrono_literals;

constexpr auto tick_samples = StreamProcessor::tick_interval.count() * samples_per_ms;
// After a longer stall the backlog is dropped: a burst would only overrun the far end's buffer.
constexpr auto max_backlog = 500ms;
// The engine's timers run on received samples, so a sender that suppresses silence is taken to send it.
constexpr auto silent_after = 200ms;

int modems_up_to(std::uint16_t bitrate) {
  return T30_SUPPORT_V27TER | (bitrate >= 9600 ? T30_SUPPORT_V29 : 0) | (bitrate >= 14400 ? T30_SUPPORT_V17 : 0);
}

class FaxGateway final : public StreamProcessor {
 public:
  FaxGateway(LegId t38_leg, const T38Options& options, const Format& audio)
      : t38_leg_(t38_leg),
        link_(options),
        engine_(t38_gateway_init(nullptr, T38Link::on_packet, &link_)),
        payload_type_(audio.payload_type),
        decoder_(make_decoder(audio.codec)),
        stream_(audio, other(t38_leg)) {
    link_.attach(t38_gateway_get_t38_core_state(engine_.get()));
    t38_gateway_set_transmit_on_idle(engine_.get(), 1);
    t38_gateway_set_ecm_capability(engine_.get(), 1);
    t38_gateway_set_supported_modems(engine_.get(), modems_up_to(options.max_bitrate));
    std::random_device random;
    stream_.start(random(), static_cast<std::uint16_t>(random()), random());
  }

  void receive(LegId from, Packet packet, Time now, PacketSink& out) override {
    if (from == t38_leg_) {
      link_.receive(packet);
    } else if (const auto rtp = read_rtp(packet)) {
      order_.push(*rtp, now, [&](const OrderedPacket& ordered) { demodulate(ordered, now); });
    }
    link_.flush(t38_leg_, out);
  }

  void tick(Time now, PacketSink& out) override {
    order_.expire(now, [&](const OrderedPacket& ordered) { demodulate(ordered, now); });
    // Half a tick early, so that a tick's own jitter never leaves it with none or two packets to send.
    if (!due_ || now - *due_ > max_backlog) due_ = now - tick_interval / 2;
    for (; *due_ <= now; *due_ += tick_interval) {
      std::array<std::int16_t, tick_samples> samples{};
      if (!heard_ || now - *heard_ > silent_after) t38_gateway_rx(engine_.get(), samples.data(), tick_samples);
      samples.fill(0);
      t38_gateway_tx(engine_.get(), samples.data(), tick_samples);
      stream_.write(samples, out);
    }
    link_.flush(t38_leg_, out);
  }

 private:
  void demodulate(const OrderedPacket& packet, Time now) {
    if (packet.rtp.payload_type != payload_type_) return;
    // No concealment: a modem only needs to keep its timing across a loss.
    const auto gap = samples_after(packet.rtp.timestamp, next_timestamp_);
    if (packet.lost_before > 0 && gap > 0) t38_gateway_rx_fillin(engine_.get(), std::min<int>(gap, max_samples));
    std::array<std::int16_t, max_samples> room;
    const auto samples = decoder_->decode(packet.rtp.payload, room);
    t38_gateway_rx(engine_.get(), samples.data(), static_cast<int>(samples.size()));
    next_timestamp_ = packet.rtp.timestamp + static_cast<std::uint32_t>(samples.size());
    heard_ = now;
  }

  LegId t38_leg_;
  T38Link link_;
  Owned<t38_gateway_state_t, t38_gateway_free> engine_;
  std::uint8_t payload_type_;
  std::unique_ptr<Decoder> decoder_;
  ReorderBuffer order_;
  std::uint32_t next_timestamp_ = 0;
  std::optional<Time> heard_;
  Packetizer stream_;
  std::optional<Time> due_;
};

}  // namespace

std::unique_ptr<StreamProcessor> make_fax_gateway(LegId t38_leg, const T38Options& options, const Format& audio) {
  return std::make_unique<FaxGateway>(t38_leg, options, audio);
}

}  // namespace varco::media
