#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "media-relay/bridge.hpp"

namespace varco::media {

using Time = std::chrono::steady_clock::time_point;
using Packet = std::span<const std::uint8_t>;  // a UDP payload: a whole RTP or UDPTL packet

enum class LegId : std::uint8_t { a, b };

constexpr LegId other(LegId leg) { return leg == LegId::a ? LegId::b : LegId::a; }

class PacketSink {
 public:
  virtual ~PacketSink() = default;
  // Copies the packet. It is dropped if that leg does not receive.
  virtual void send(LegId to, Packet packet) = 0;
};

// Stands between the legs of a processed bridge, in both directions. Never called from two threads at once.
class StreamProcessor {
 public:
  static constexpr std::chrono::milliseconds tick_interval{20};

  virtual ~StreamProcessor() = default;

  // The packet has passed the source check and the policer, and nothing else: it may be of any length and content, and
  // telephone-event has the sender's number. RTCP does not come here.
  virtual void receive(LegId from, Packet packet, Time now, PacketSink& out) = 0;
  // About every tick_interval; later on a busy machine, so go by `now`.
  virtual void tick(Time now, PacketSink& out) = 0;
};

// Gives null for a conversion that it cannot do. A bridge keeps its transcoder until its `processing` or a leg's
// telephone-event numbers change, and its fax gateway until a codec changes or the T.38 options narrow.
using ProcessorFactory = std::function<std::unique_ptr<StreamProcessor>(const Bridge&)>;

}  // namespace varco::media
