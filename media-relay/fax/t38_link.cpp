#include "media-relay/fax/t38_link.hpp"

#include <algorithm>

namespace varco::media {
namespace {

constexpr std::size_t redundancy_depth = 3;
// Nothing follows an indicator or the end of a signal to repeat it, so it is sent several times.
constexpr int final_copies = 3;
// A datagram further back than this is from a sender that has started again.
constexpr int max_datagrams_late = 100;

}  // namespace

T38Link::T38Link(const T38Options& options)
    : options_(options), writer_(options.redundancy ? redundancy_depth : 0, options.max_datagram) {}

int T38Link::on_packet(t38_core_state_t* /*core*/, void* link, const std::uint8_t* ifp, int length, int copies) {
  auto& self = *static_cast<T38Link*>(link);
  const auto datagram = self.writer_.write({ifp, static_cast<std::size_t>(length)});
  self.outgoing_.insert(self.outgoing_.end(), static_cast<std::size_t>(std::clamp(copies, 1, final_copies)), datagram);
  return 0;
}

void T38Link::attach(t38_core_state_t* core) {
  core_ = core;
  t38_set_t38_version(core, options_.version);
  t38_set_data_rate_management_method(core, T38_DATA_RATE_MANAGEMENT_TRANSFERRED_TCF);
  t38_set_max_datagram_size(core, options_.max_datagram);
  for (const int category :
       {T38_PACKET_CATEGORY_INDICATOR, T38_PACKET_CATEGORY_CONTROL_DATA_END, T38_PACKET_CATEGORY_IMAGE_DATA_END}) {
    t38_set_redundancy_control(core, category, final_copies);
  }
}

void T38Link::receive(Packet datagram) {
  const auto read = read_udptl(datagram);
  if (!read) return;
  int missed = static_cast<std::int16_t>(read->sequence - expected_.value_or(0));
  if (expected_ && missed < 0 && missed >= -max_datagrams_late) return;
  missed = std::clamp(missed, 0, static_cast<int>(read->packets.size()) - 1);
  for (; missed >= 0; --missed) {
    // spandsp's IFP decoder can look a few bytes past the end of a damaged packet.
    const Packet ifp = read->packets[static_cast<std::size_t>(missed)];
    std::vector<std::uint8_t> padded(ifp.size() + 8);
    std::ranges::copy(ifp, padded.begin());
    t38_core_rx_ifp_packet(core_, padded.data(), static_cast<int>(ifp.size()),
                           static_cast<std::uint16_t>(read->sequence - missed));
  }
  expected_ = static_cast<std::uint16_t>(read->sequence + 1);
}

void T38Link::flush(LegId to, PacketSink& out) {
  for (const auto& datagram : outgoing_) out.send(to, datagram);
  outgoing_.clear();
}

}  // namespace varco::media
