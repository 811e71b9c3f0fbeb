#include "media-relay/xdp/program.hpp"

#include <bpf/bpf.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/media-relay/support/hosts.hpp"
#include "tests/media-relay/xdp/frames.hpp"

namespace varco::media::testing {
namespace {

const Leg leg_a{.local = {ip("10.1.0.1"), 10002}, .remote = {ip("10.1.0.2"), 4000}, .event_in = 96};
const Leg leg_b{.local = {ip("10.2.0.1"), 10004}, .remote = {ip("10.2.0.2"), 6000}, .event_out = 101};
const Endpoint sip_port{ip("10.1.0.1"), 5060};
const Ipv4 stranger = ip("10.1.0.66");
const NextHop hop_to_b{Reach::direct, 9, 0, 1500, {2, 0, 0, 0, 0, 1}, {2, 0, 0, 0, 0, 2}};
constexpr int arrival_device = 1;  // BPF_PROG_TEST_RUN receives on loopback

// A packet of voice as it comes, and as it should leave.
struct Crossing {
  Frame in{.from = leg_a.remote, .to = leg_a.local, .payload = voice(1)};
  Frame out{.from = leg_b.local,
            .to = leg_b.remote,
            .payload = voice(1),
            .from_mac = hop_to_b.from,
            .to_mac = hop_to_b.to,
            .tos = 0xa0,
            .ttl = 64,
            .dont_fragment = false};
  NextHop hop = hop_to_b;
  bool generic = false;
};

class Program : public ::testing::Test {
 protected:
  struct Outcome {
    std::uint32_t verdict;
    Bytes bytes;
  };

  void SetUp() override {
    if (const auto reason = why_no_xdp_lab()) GTEST_SKIP() << *reason;
    visit_.emplace(host_.emplace());
    const Geometry geometry{{leg_a.local.address, leg_b.local.address}, 10000, 10};
    const Descriptor map = create_flows_map(geometry);
    flows.emplace(FlowTable::map(geometry.pairs(), map.get()).value());
    program = XdpProgram::load(map.get(), geometry, {sip_port}).value();
    program->renew(~std::uint64_t{0});
    program->allow_sip_sources({leg_a.remote.address});
    index = geometry.index_of(leg_a.local).value();
    flows->set_rule(index, make_rule(leg_a, leg_b, geometry.index_of(leg_b.local).value()));
    prepare({});
  }

  void prepare(const Crossing& crossing) {
    flows->forget_statistics(index);
    program->set_mode(crossing.generic, {0, 0});
    program->set_hop({leg_b.local.address, leg_b.remote.address}, crossing.hop);
  }

  [[nodiscard]] Outcome run(const Frame& frame) const {
    const Bytes in = bytes_of(frame);
    Bytes out(4096);
    bpf_test_run_opts options{.sz = sizeof options,
                              .data_in = in.data(),
                              .data_out = out.data(),
                              .data_size_in = static_cast<__u32>(in.size()),
                              .data_size_out = 4096};
    EXPECT_EQ(bpf_prog_test_run_opts(program->fd(), &options), 0);
    out.resize(options.data_size_out);
    return {options.retval, out};
  }

  void expect_relayed(const Crossing& crossing) const {
    const Outcome outcome = run(crossing.in);
    EXPECT_EQ(outcome.verdict, crossing.hop.device == arrival_device ? XDP_TX : XDP_REDIRECT);
    EXPECT_EQ(outcome.bytes, bytes_of(crossing.out));
  }

  void expect_passed(const Frame& frame) const {
    const Outcome outcome = run(frame);
    EXPECT_EQ(outcome.verdict, XDP_PASS);
    EXPECT_EQ(outcome.bytes, bytes_of(frame));
  }

  void expect_dropped(const Frame& frame, Drop cause) const {
    const auto before = program->counters().drops[static_cast<int>(cause)];
    EXPECT_EQ(run(frame).verdict, XDP_DROP);
    EXPECT_EQ(program->counters().drops[static_cast<int>(cause)], before + 1);
  }

  std::optional<FlowTable> flows;
  std::unique_ptr<XdpProgram> program;
  std::uint32_t index = 0;

 private:
  std::optional<Host> host_;
  std::optional<Host::Visit> visit_;
};

struct Row {
  const char* name;
  void (*change)(Crossing&);
  Drop cause{};
};

void as_event(Crossing& c) {
  c.in.payload = packet_of({.payload_type = 96, .marker = true, .payload_size = 4});
  c.out.payload = packet_of({.payload_type = 101, .marker = true, .payload_size = 4});
}

void as_rtcp(Crossing& c) {
  for (Endpoint* endpoint : {&c.in.from, &c.in.to, &c.out.from, &c.out.to}) ++endpoint->port;
  c.in.payload = c.out.payload = sender_report(1, {{}});
}

// clang-format off
const std::vector<Row> relayed{
  {"voice",                     [](Crossing&) {}},
  {"RTCP",                      as_rtcp},
  {"an event",                  as_event},
  {"an event, padded",          [](Crossing& c) { as_event(c); c.in.padding = c.out.padding = 2; }},
  {"one byte, padded",          [](Crossing& c) { c.in.payload = c.out.payload = {0x80}; c.in.padding = c.out.padding = 17; }},
  {"no bytes",                  [](Crossing& c) { c.in.payload = c.out.payload = {}; }},
  {"from another port",         [](Crossing& c) { c.in.from.port = 1234; }},
  {"no checksum",               [](Crossing& c) { c.in.checksum = c.out.checksum = Checksum::none; }},
  {"partial checksum",          [](Crossing& c) { c.in.checksum = Checksum::partial; }},
  {"partial, an event",         [](Crossing& c) { as_event(c); c.in.checksum = Checksum::partial; }},
  {"partial, RTCP",             [](Crossing& c) { as_rtcp(c); c.in.checksum = Checksum::partial; }},
  {"partial, tagged",           [](Crossing& c) { c.in.vlan = 5; c.in.checksum = Checksum::partial; }},
  {"partial, in generic mode",  [](Crossing& c) { c.generic = true; c.in.checksum = c.out.checksum = Checksum::partial; }},
  {"complete, in generic mode", [](Crossing& c) { c.generic = true; }},
  {"out of a VLAN",             [](Crossing& c) { c.in.vlan = 5; }},
  {"into a VLAN",               [](Crossing& c) { c.hop.vlan = c.out.vlan = 4094; }},
  {"from VLAN to VLAN",         [](Crossing& c) { c.in.vlan = 5; c.hop.vlan = c.out.vlan = 6; }},
  {"back out the same device",  [](Crossing& c) { c.hop.device = arrival_device; }},
  {"exactly the MTU",           [](Crossing& c) { c.hop.mtu = 200; }},
};

const std::vector<Row> passed{
  {"ARP",                       [](Crossing& c) { c.in.ethertype = 0x0806; }},
  {"IPv6",                      [](Crossing& c) { c.in.ethertype = 0x86dd; }},
  {"ICMP",                      [](Crossing& c) { c.in.protocol = 1; }},
  {"TCP to a media port",       [](Crossing& c) { c.in.protocol = 6; }},
  {"another address",           [](Crossing& c) { c.in.to.address = ip("10.1.0.9"); }},
  {"below the range",           [](Crossing& c) { c.in.to.port = 9999; }},
  {"above the range",           [](Crossing& c) { c.in.to.port = 10020; }},
  {"a peer's SIP",              [](Crossing& c) { c.in.to = sip_port; }},
  {"a peer's SIP over TCP",     [](Crossing& c) { c.in.to = sip_port; c.in.protocol = 6; }},
  {"a peer's SIP, fragmented",  [](Crossing& c) { c.in.to = sip_port; c.in.fragment_size = 80; }},
  {"SIP to another address",    [](Crossing& c) { c.in.from.address = stranger; c.in.to = {leg_b.local.address, 5060}; }},
  {"an unknown fragment",       [](Crossing& c) { c.in.fragment_offset = 80; }},
  {"half an IP header",         [](Crossing& c) { c.in.padding = -190; }},
  {"half a UDP header",         [](Crossing& c) { c.in.padding = -176; }},
};

const std::vector<Row> dropped{
  {"a stranger",                [](Crossing& c) { c.in.from.address = stranger; }, Drop::wrong_source},
  {"an idle port",              [](Crossing& c) { c.in.to.port = 10019; }, Drop::no_flow},
  {"the other address's port",  [](Crossing& c) { c.in.to.address = leg_b.local.address; }, Drop::no_flow},
  {"a stranger's SIP",          [](Crossing& c) { c.in.from.address = stranger; c.in.to = sip_port; }, Drop::unknown_sip_source},
  {"the same over TCP",         [](Crossing& c) { c.in.from.address = stranger; c.in.to = sip_port; c.in.protocol = 6; }, Drop::unknown_sip_source},
  {"the same behind options",   [](Crossing& c) { c.in.from.address = stranger; c.in.to = sip_port; c.in.ip_options = {1, 1, 1, 1}; }, Drop::unknown_sip_source},
  {"IP options",                [](Crossing& c) { c.in.ip_options = {1, 1, 1, 1}; }, Drop::malformed},
  {"a cut frame",               [](Crossing& c) { c.in.padding = -1; }, Drop::malformed},
  {"UDP longer than IP",        [](Crossing& c) { c.in.udp_length_error = 1; }, Drop::malformed},
  {"UDP shorter than a header", [](Crossing& c) { c.in.udp_length_error = -175; }, Drop::malformed},
  {"no route",                  [](Crossing& c) { c.hop = {Reach::unreachable}; }, Drop::no_route},
};
// clang-format on

TEST_F(Program, GivesEachRowItsVerdictAndItsBytes) {
  for (const auto* table : {&relayed, &passed, &dropped}) {
    for (const Row& row : *table) {
      SCOPED_TRACE(row.name);
      Crossing crossing;
      row.change(crossing);
      prepare(crossing);
      if (table == &relayed) expect_relayed(crossing);
      if (table == &passed) expect_passed(crossing.in);
      if (table == &dropped) expect_dropped(crossing.in, row.cause);
    }
  }
  EXPECT_EQ(program->counters().packets, relayed.size());
}

TEST_F(Program, CompletesAPartialChecksumAtEveryLength) {
  Crossing crossing;
  crossing.in.checksum = Checksum::partial;
  for (std::size_t size = 2; size <= 1472 && !HasFailure(); size += size < 400 ? 1 : 67) {
    crossing.in.payload = crossing.out.payload = udptl_packet(1, size);
    prepare(crossing);
    expect_relayed(crossing);
  }
}

// One payload makes the complete checksum look like a partial one, and another makes it come out as 0.
TEST_F(Program, UpdatesAChecksumOfAnyValue) {
  for (const bool generic : {false, true}) {
    Crossing crossing{.generic = generic};
    const auto checksum_of = [](Frame frame, Checksum kind, std::uint16_t word) {
      frame.checksum = kind;
      frame.payload = udptl_packet(word, 2);
      const Bytes bytes = bytes_of(frame);
      return static_cast<std::uint16_t>(bytes[40] << 8 | bytes[41]);
    };
    const auto partial = checksum_of(crossing.in, Checksum::partial, 0);
    const int gap = checksum_of(crossing.in, Checksum::complete, 0) - partial;
    const auto looks_partial = static_cast<std::uint16_t>(gap >= 0 ? gap : gap - 1);
    const auto sums_to_zero = checksum_of(crossing.out, Checksum::complete, 0);
    ASSERT_EQ(checksum_of(crossing.in, Checksum::complete, looks_partial), partial);
    ASSERT_EQ(checksum_of(crossing.out, Checksum::complete, sums_to_zero), 0xffff);
    prepare(crossing);
    for (const std::uint16_t word : {looks_partial, sums_to_zero}) {
      crossing.in.payload = crossing.out.payload = udptl_packet(word, 2);
      expect_relayed(crossing);
    }
  }
}

TEST_F(Program, RelaysTheFragmentsOfADatagramAndNoMore) {
  Crossing crossing;
  crossing.in.dont_fragment = false;
  for (const auto& [offset, size] : {std::pair{0, 64}, {128, 0}, {64, 64}}) {
    crossing.in.fragment_offset = crossing.out.fragment_offset = offset;
    crossing.in.fragment_size = crossing.out.fragment_size = size;
    expect_relayed(crossing);
  }
  expect_passed(crossing.in);
  EXPECT_EQ(program->counters().packets, 1);
}

TEST_F(Program, HandsOverARewrittenPacketThatHasNoHopOrExceedsItsMtu) {
  Crossing crossing;
  as_event(crossing);
  int detours = 0;
  for (const NextHop& hop : {NextHop{Reach::pending}, NextHop{Reach::direct, 9, 0, 43}}) {
    crossing.hop = hop;
    prepare(crossing);
    EXPECT_EQ(run(crossing.in).verdict, XDP_DROP);
    program->take_detours([&](const Detour& detour) {
      ++detours;
      EXPECT_EQ(detour.from, leg_b.local);
      EXPECT_EQ(detour.to, leg_b.remote);
      EXPECT_EQ(Bytes(detour.payload.begin(), detour.payload.end()), crossing.out.payload);
    });
  }
  EXPECT_EQ(detours, 2);
}

TEST_F(Program, CountsWhatAFullDetourQueueLosesAndThenRecovers) {
  Crossing crossing{.hop = {Reach::pending}};
  for (int round = 0; round < 2; ++round) {
    const auto before = program->counters();
    for (int n = 0; n < 1500; ++n) {
      prepare(crossing);
      ASSERT_EQ(run(crossing.in).verdict, XDP_DROP);
    }
    std::uint64_t taken = 0;
    for (int call = 0; call < 2; ++call) program->take_detours([&](const Detour&) { ++taken; });
    EXPECT_GT(taken, 1024);
    EXPECT_EQ(program->counters().detoured - before.detoured, taken);
    EXPECT_EQ(program->counters().drops[flow::DROP_OVERFLOW] - before.drops[flow::DROP_OVERFLOW], 1500 - taken);
  }
}

TEST_F(Program, LeavesAVlansPacketOnItsParentInGenericMode) {
  program->set_mode(true, {arrival_device, 0});
  expect_passed(Crossing().in);
}

TEST_F(Program, PassesEverythingOnceItsLeaseHasEnded) {
  program->renew(monotonic_ns() - 1);
  expect_passed(Crossing().in);
  expect_passed({.from = {stranger, 5060}, .to = sip_port});
}

TEST_F(Program, GivesTheVerifiersReasonForARefusal) {
  const Descriptor too_narrow(bpf_map_create(BPF_MAP_TYPE_ARRAY, "flows", sizeof(std::uint32_t), 8, 1, nullptr));
  const auto refused = XdpProgram::load(too_narrow.get(), {{leg_a.local.address}, 10000, 1}, {});
  ASSERT_FALSE(refused);
  EXPECT_THAT(refused.error().message, ::testing::ContainsRegex(R"(\(verifier: R[0-9] .*memory.*\))"));
}

TEST_F(Program, StopsFilteringSipRatherThanCutOffAPeer) {
  std::set<Ipv4> too_many;
  for (std::uint32_t n = 1; n <= bpf::MAX_SIP_SOURCES + 1; ++n) too_many.insert({n});
  EXPECT_FALSE(program->allow_sip_sources(too_many));
  expect_passed({.from = {stranger, 5060}, .to = sip_port});
}

}  // namespace
}  // namespace varco::media::testing
