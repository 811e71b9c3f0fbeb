#include <array>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "media-relay/fax/udptl.hpp"
#include "media-relay/transcoding/processors.hpp"
#include "media-relay/transcoding/rtp.hpp"

namespace {

using namespace varco::media;

// Whatever comes in, what goes out is well formed and of a type that the leg agreed to.
struct CheckingSink final : PacketSink {
  void send(LegId to, Packet packet) override {
    const Format& format = to == LegId::a ? bridge.processing->a : bridge.processing->b;
    if (format.codec == Codec::t38) {
      if (!read_udptl(packet)) std::abort();
      return;
    }
    const auto rtp = read_rtp(packet);
    if (!rtp) std::abort();
    if (rtp->payload_type == (to == LegId::a ? bridge.a : bridge.b).event_out) return;
    const std::size_t size = format.ptime_ms * (format.codec == Codec::g729 ? 1 : samples_per_ms);
    if (rtp->payload_type != format.payload_type || rtp->payload.size() != size) std::abort();
  }

  Bridge bridge;
};

// Two bits of codec, two of packet time and one for telephone-event.
void set_up(unsigned bits, Leg& leg, Format& format) {
  constexpr std::array<Format, 4> formats{{{Codec::pcma, 8}, {Codec::pcmu, 0}, {Codec::g729, 18}, {Codec::t38}}};
  constexpr std::array<std::uint16_t, 4> packet_times{20, 10, 30, 60};
  format = formats.at(bits & 3U);
  format.ptime_ms = packet_times.at(bits >> 2U & 3U);
  if ((bits & 16U) != 0) leg.event_in = leg.event_out = 101;
}

}  // namespace

// A byte for each leg. Then each packet: a byte with its leg in the top bit and the milliseconds before it in the rest,
// a byte with its length, and the packet.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size < 2) return 0;
  CheckingSink sink;
  Processing& processing = sink.bridge.processing.emplace();
  set_up(data[0], sink.bridge.a, processing.a);
  set_up(data[1], sink.bridge.b, processing.b);
  const auto processor = make_processor(sink.bridge);
  if (!processor) return 0;

  Time now;
  for (Packet rest(data + 2, size - 2); rest.size() >= 2 && rest.size() - 2 >= rest[1];) {
    const auto bytes = rest.subspan(2, rest[1]);
    const std::vector<std::uint8_t> packet(bytes.begin(), bytes.end());  // so that a read past its end shows
    now += std::chrono::milliseconds(rest[0] & 0x7f);
    processor->tick(now, sink);
    processor->receive(rest[0] < 0x80 ? LegId::a : LegId::b, packet, now, sink);
    rest = rest.subspan(2 + packet.size());
  }
  return 0;
}
