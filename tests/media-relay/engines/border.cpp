#include "tests/media-relay/engines/border.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>

namespace varco::media::testing {

using ::testing::AssertionFailure;
using ::testing::AssertionResult;
using ::testing::AssertionSuccess;

void Border::SetUp() {
  if (const auto reason = why_no_xdp_lab()) GTEST_SKIP() << *reason;
  alice_host.emplace();
  border.emplace();
  bob_host.emplace();
  border->run(fmt::format(R"(ip -batch - <<END
link set lo up
link add in0 up type veth peer eth0 netns {}
link add out0 up type veth peer eth0 netns {}
address add 10.1.0.1/24 dev in0
address add 10.2.0.1/24 dev out0
END)",
                          alice_host->path(), bob_host->path()));
  constexpr auto far_end =
      "ip -batch - <<END\nlink set eth0 up\naddress add {0}.2/24 dev eth0\n"
      "address add {0}.3/24 dev eth0\nEND";
  alice_host->run(fmt::format(far_end, "10.1.0"));
  bob_host->run(fmt::format(far_end, "10.2.0"));
  // The kernel may take a second to notice a carrier, and drops what is sent until then.
  ASSERT_TRUE(eventually([&] {
    const std::string links = border->run("ip -brief link show in0; ip -brief link show out0");
    return links.find(" UP ") != links.rfind(" UP ");
  }));
  visit_.emplace(*border);
  std::ofstream("/proc/sys/net/ipv4/ip_forward") << "0\n";
  alice.emplace(*alice_host, Endpoint{ip("10.1.0.2"), 4000});
  bob.emplace(*bob_host, Endpoint{ip("10.2.0.2"), 6000});

  std::string folder = std::filesystem::temp_directory_path() / "varco-media-XXXXXX";
  state_dir = ::mkdtemp(folder.data());
  settings.state_dir = state_dir;
  settings.addresses = {inside, outside};
  settings.sip_listeners = {{inside, 5060}, {outside, 5060}};
  settings.ports = {10000, 10999};
  settings.make_processor = [](const Bridge&) { return std::make_unique<Marker>(); };
}

void Border::TearDown() {
  opened = {};
  if (!state_dir.empty()) std::filesystem::remove_all(state_dir);
}

void Border::allow_driver_mode() const {
  alice_host->run("ethtool -K eth0 gro on");
  bob_host->run("ethtool -K eth0 gro on");
}

void Border::open() {
  opened = {};
  auto result = open_relay(settings);
  if (!result) throw std::runtime_error(result.error().message);
  opened = std::move(*result);
  relay = opened.relay.get();
}

void Border::connect() {
  if (relay == nullptr) open();
  bridge.a.local = relay->allocate(inside, Priority::ordinary).value();
  bridge.b.local = relay->allocate(outside, Priority::ordinary).value();
  bridge.a.remote = alice->local();
  bridge.b.remote = bob->local();
  apply();
}

AssertionResult Border::carries(const UdpSocket& from, const Leg& in, const UdpSocket& to, const Leg& out) {
  const Bytes packet = voice(++sent);
  from.send(in.local, packet);
  const Received received = to.receive();
  if (received.bytes.empty()) return AssertionFailure() << "nothing reached " << to_string(to.local());
  if (received.bytes != packet) return AssertionFailure() << "other bytes reached " << to_string(to.local());
  if (received.source != out.local) return AssertionFailure() << "it came from " << to_string(received.source);
  return AssertionSuccess();
}

AssertionResult Border::carries_both_ways() {
  const AssertionResult forth = carries(*alice, bridge.a, *bob, bridge.b);
  return forth ? carries(*bob, bridge.b, *alice, bridge.a) : forth;
}

AssertionResult Border::drops(Drop cause, std::uint64_t count) const {
  if (eventually([&] { return relay->totals().dropped(cause) == count; })) return AssertionSuccess();
  return AssertionFailure() << to_string(cause) << " is " << relay->totals().dropped(cause) << ", not " << count;
}

bool Border::recovers(const UdpSocket& to) {
  const bool heard = eventually([&] {
    alice->send(bridge.a.local, voice(++sent));
    return !to.receive(std::chrono::milliseconds(20)).bytes.empty();
  });
  // What the kernel had queued can arrive before the relay knows of the change, so one more packet may still be lost.
  return heard && eventually([&] {
           const Bytes last = voice(++sent);
           alice->send(bridge.a.local, last);
           Bytes got = to.receive(std::chrono::milliseconds(500)).bytes;
           while (!got.empty() && got != last) got = to.receive(std::chrono::milliseconds(500)).bytes;
           return got == last;
         });
}

void Border::settle() {
  ASSERT_TRUE(eventually([&] {
    const auto detoured = relay->totals().detoured;
    return carries_both_ways() && relay->totals().detoured == detoured;
  }));
}

bool Border::has_xdp(const std::string& device) const {
  return border->run("ip link show " + device).find("xdp") != std::string::npos;
}

void EveryEngine::SetUp() {
  Border::SetUp();
  if (IsSkipped()) return;
  settings.engine = GetParam();
  if (GetParam() == Engine::xdp) allow_driver_mode();
}

void Marker::receive(LegId from, Packet packet, Time /*now*/, PacketSink& out) {
  if (packet.size() == 1 && packet[0] == tick_request) {
    tick_wanted_ = true;
  } else {
    out.send(other(from), marked(Bytes(packet.begin(), packet.end())));
  }
}

void Marker::tick(Time /*now*/, PacketSink& out) {
  if (std::exchange(tick_wanted_, false)) out.send(LegId::b, Bytes{'t', 'i', 'c', 'k'});
}

Bytes marked(Bytes bytes) {
  bytes.push_back(Marker::mark);
  return bytes;
}

std::string engine_name(const ::testing::TestParamInfo<Engine>& info) {
  std::string name(to_string(info.param));
  std::ranges::replace(name, '-', '_');
  return name;
}

INSTANTIATE_TEST_SUITE_P(Relay, EveryEngine, ::testing::ValuesIn(all_engines), engine_name);
INSTANTIATE_TEST_SUITE_P(Relay, BothXdpModes, ::testing::Values(Engine::xdp, Engine::xdp_generic), engine_name);

}  // namespace varco::media::testing
