#include "media-relay/flows/flow_table.hpp"

#include <arpa/inet.h>
#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>

#include "media-relay/descriptor.hpp"

namespace varco::media {

static_assert(sizeof(flow::flow) == 256);
static_assert(flow::DROP_CAUSES == all_drops.size());
static_assert(flow::DROP_UNKNOWN_SIP_SOURCE == static_cast<int>(Drop::unknown_sip_source));

namespace {

// A peer's SDP must not aim us at a group or at the services on our own loopback.
bool may_send_to(const Leg& leg) {
  const auto first_byte = [](Ipv4 address) { return address.bits >> 24; };
  const auto network = first_byte(leg.remote.address);
  return leg.remote.port != 0 && network != 0 && network < 224 &&
         (network != 127 || first_byte(leg.local.address) == 127);
}

// Twice the codec's rate, and the headers of 200 packets a second: room for short packets, events and redundancy.
std::uint32_t ns_per_byte(std::uint32_t codec_bitrate) {
  constexpr std::uint32_t header_bytes_per_second = 200 * 40;
  return codec_bitrate == 0 ? 0 : 1'000'000'000 / (2 * (codec_bitrate / 8) + header_bytes_per_second);
}

std::optional<std::chrono::milliseconds> age(std::uint64_t then_ns, std::uint64_t now_ns) {
  if (then_ns == 0) return std::nullopt;
  return std::chrono::milliseconds(now_ns > then_ns ? (now_ns - then_ns) / 1'000'000 : 0);
}

ReceptionReport last_report(const flow::control& control) {
  ReceptionReport report;
  report.fraction_lost = static_cast<std::uint8_t>(control.loss >> 24);
  report.lost = static_cast<std::int32_t>(control.loss << 8) >> 8;
  report.jitter = std::chrono::microseconds(control.jitter_us);
  if (control.round_trip_us != 0) report.round_trip = std::chrono::microseconds(control.round_trip_us);
  return report;
}

}  // namespace

std::optional<std::size_t> Geometry::position_of(Ipv4 address) const {
  const auto found = std::lower_bound(addresses.begin(), addresses.end(), address);
  if (found == addresses.end() || *found != address) return std::nullopt;
  return static_cast<std::size_t>(found - addresses.begin());
}

std::optional<std::uint32_t> Geometry::index_of(Endpoint local) const {
  const auto position = position_of(local.address);
  if (!position || local.port < first_port || local.port % 2 != 0) return std::nullopt;
  const auto pair = static_cast<std::uint32_t>(local.port - first_port) / 2;
  if (pair >= pairs_per_address) return std::nullopt;
  return static_cast<std::uint32_t>(*position) * pairs_per_address + pair;
}

std::uint32_t Geometry::fingerprint() const {
  std::uint32_t hash = 2166136261U;  // FNV-1a
  const auto mix = [&hash](std::uint32_t word) {
    for (int shift = 0; shift < 32; shift += 8) hash = (hash ^ ((word >> shift) & 0xff)) * 16777619U;
  };
  mix(flow::LAYOUT_VERSION);
  mix(first_port);
  mix(pairs_per_address);
  for (const Ipv4 address : addresses) mix(address.bits);
  return hash;
}

tl::expected<FlowTable, std::string> FlowTable::map(std::uint32_t pairs, int map_fd) {
  const std::size_t bytes = pairs * sizeof(flow::flow);
  const int flags = map_fd < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED;
  void* memory = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, flags, map_fd, 0);
  if (memory == MAP_FAILED) return tl::unexpected("cannot map the flow table: " + error_text(errno));
  return FlowTable(static_cast<flow::flow*>(memory), bytes);
}

void FlowTable::Unmap::operator()(flow::flow* flows) const { ::munmap(flows, bytes); }

void FlowTable::set_rule(std::uint32_t index, const flow::rule& rule) const {
  flow::flow& flow = (*this)[index];
  const std::uint32_t next = flow.generation + 1;
  flow.rules[next % 2] = rule;
  std::atomic_ref(flow.generation).store(next);
}

bool FlowTable::is_active(std::uint32_t index) const {
  const flow::flow& flow = (*this)[index];
  return (flow.rules[flow.generation % 2].flags & flow::RULE_ACTIVE) != 0;
}

void FlowTable::forget_statistics(std::uint32_t index) const {
  (*this)[index].stream = {};
  (*this)[index].control = {};
}

Ipv4 source_of(const Leg& leg) { return leg.remote.address.bits != 0 ? leg.remote.address : leg.fallback_source; }

flow::rule make_rule(const Leg& in, const Leg& out, std::uint32_t partner) {
  flow::rule rule{};
  rule.flags = flow::RULE_ACTIVE;
  if (in.protocol == Protocol::udptl) rule.flags |= flow::RULE_UDPTL;
  if (!in.sends) rule.flags |= flow::RULE_MUTED;
  rule.source = htonl(source_of(in).bits);
  rule.out_address = htonl(out.local.address.bits);
  rule.out_port = htons(out.local.port);
  if (may_send_to(out)) {
    rule.to_address = htonl(out.remote.address.bits);
    if (out.receives) rule.to_port = htons(out.remote.port);
    const auto rtcp_port = out.remote_rtcp_port != 0 ? out.remote_rtcp_port : out.remote.port + 1;
    if (out.protocol == Protocol::rtp) rule.to_rtcp_port = htons(static_cast<std::uint16_t>(rtcp_port));
  }
  rule.tos = static_cast<std::uint8_t>(out.ip_precedence << 5);
  const bool both_rtp = in.protocol == Protocol::rtp && out.protocol == Protocol::rtp;
  rule.event_in = in.event_in.value_or(flow::NO_EVENT);
  rule.event_own = in.event_out.value_or(flow::NO_EVENT);
  rule.event_out = both_rtp && out.event_out ? *out.event_out & 0x7f : flow::NO_EVENT;
  rule.clock_khz = static_cast<std::uint16_t>(in.clock_rate / 1000);
  rule.ns_per_byte = ns_per_byte(in.codec_bitrate);
  rule.partner = partner;
  return rule;
}

std::uint64_t monotonic_ns() {
  const std::chrono::nanoseconds now = std::chrono::steady_clock::now().time_since_epoch();
  return static_cast<std::uint64_t>(now.count());
}

StreamStatistics read_statistics(const flow::flow& flow, std::uint64_t now_ns) {
  using std::chrono::microseconds;
  const flow::stream stream = flow.stream;
  const flow::control control = flow.control;
  StreamStatistics out;
  out.packets = stream.packets;
  out.bytes = stream.bytes;
  out.expected = stream.expected;
  out.lost = stream.expected > stream.received ? stream.expected - stream.received : 0;
  out.reordered = stream.reordered;
  out.duplicates = stream.duplicates;
  out.dropped = stream.dropped;
  out.jitter = microseconds(stream.jitter_us16 / 16);
  out.max_jitter = microseconds(stream.max_jitter_us16 / 16);
  if (stream.deviations != 0) out.mean_jitter = microseconds(stream.deviation_sum_us / stream.deviations);
  out.idle = age(stream.last_ns, now_ns);
  out.rtcp_packets = control.packets;
  out.rtcp_idle = age(control.last_ns, now_ns);
  if (control.reports != 0) out.report = last_report(control);
  return out;
}

}  // namespace varco::media
