#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "media-relay/fax/udptl.hpp"
#include "media-relay/transcoding/spandsp.hpp"

namespace varco::media {

// UDPTL for one of spandsp's T.38 engines, which is made with `on_packet` and this link as its handler.
class T38Link {
 public:
  explicit T38Link(const T38Options& options);

  static int on_packet(t38_core_state_t* core, void* link, const std::uint8_t* ifp, int length, int copies);

  void attach(t38_core_state_t* core);
  // Gives the engine each packet once and in order, lost ones from the redundancy.
  void receive(Packet datagram);
  // Sends what the engine has made since the last time.
  void flush(LegId to, PacketSink& out);

 private:
  T38Options options_;
  t38_core_state_t* core_ = nullptr;
  UdptlWriter writer_;
  std::optional<std::uint16_t> expected_;
  std::vector<std::vector<std::uint8_t>> outgoing_;
};

}  // namespace varco::media
