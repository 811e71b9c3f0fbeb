// The readers of RTCP, RTP and UDPTL that both engines share. The input is a run of packets, each after its length.
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <vector>

#include "media-relay/flows/admit.h"
#include "media-relay/flows/flow_table.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace varco::media;
  const flow::rule voice = make_rule({.event_in = 96}, {.event_out = 101}, 0);
  const flow::rule fax = make_rule({.protocol = Protocol::udptl}, {}, 0);
  flow::flow first{};
  flow::flow second{};
  std::uint64_t now_ns = 1;
  for (std::span rest(data, size); !rest.empty(); now_ns += 20'000'000) {
    const auto length = static_cast<std::uint32_t>(std::min<std::size_t>(rest[0], rest.size() - 1));
    // A copy of exactly that size, so that the sanitizer sees a read past the packet.
    std::vector<std::uint8_t> packet(rest.begin() + 1, rest.begin() + 1 + length);
    rest = rest.subspan(1 + length);
    const std::uint8_t* end = packet.data() + length;
    flow::admit_rtcp(&first.control, &second.control, &voice, packet.data(), end, length, now_ns);
    std::swap(first.control, second.control);
    flow::admit_media(&first.stream, &voice, packet.data(), end, length, now_ns);
    flow::admit_media(&second.stream, &fax, packet.data(), end, length, now_ns);
    flow::renumber_event(&voice, packet.data(), end, length);
  }
  for (const flow::flow* measured : {&first, &second}) {
    const StreamStatistics statistics = read_statistics(*measured, now_ns);
    if (statistics.lost > statistics.expected || statistics.max_jitter > std::chrono::seconds(1)) std::abort();
  }
  return 0;
}
