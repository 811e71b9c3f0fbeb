#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <gmock/gmock.h>
#include <linux/if_link.h>
#include <net/if.h>

#include "tests/media-relay/engines/border.hpp"
#include "tests/media-relay/engines/privileges.hpp"

namespace varco::media::testing {
namespace {

using ::testing::HasSubstr;

std::string failure_of(const RelaySettings& settings, Setting at_fault) {
  const auto result = open_relay(settings);
  return result || result.error().setting != at_fault ? "no such error" : result.error().message;
}

TEST_F(Border, AutoTakesGenericXdpOnUntouchedVethsAndCarriesTheFirstPacket) {
  ASSERT_EQ(border->run("ip -4 neighbour"), "");
  connect();
  EXPECT_TRUE(carries_both_ways());
  EXPECT_EQ(opened.engine, Engine::xdp_generic);
  EXPECT_EQ(opened.reason_label, "veth");
  EXPECT_THAT(opened.reason, HasSubstr("on in0, out0, because in0 is a veth"));
  EXPECT_EQ(relay->totals().relayed(Engine::xdp_generic).packets, 2);
  EXPECT_EQ(border->counter("Udp", "InDatagrams"), 0);
}

// A tap has a driver mode; a bridge has none.
TEST_F(Border, AutoTakesDriverModeOnlyIfEveryDeviceHasIt) {
  border->run(
      "ip tuntap add tap0 mode tap; ip address add 10.4.0.1/24 dev tap0; "
      "ip link add br0 type bridge; ip address add 10.5.0.1/24 dev br0");
  settings.sip_listeners.clear();
  settings.addresses = {ip("10.4.0.1")};
  open();
  EXPECT_EQ(opened.engine, Engine::xdp);

  settings.addresses.push_back(ip("10.5.0.1"));
  open();
  EXPECT_EQ(opened.engine, Engine::xdp_generic);
  EXPECT_THAT(opened.reason, HasSubstr("does not attach to br0 in driver mode"));

  opened = {};
  settings.engine = Engine::xdp;
  EXPECT_THAT(failure_of(settings, Setting::engine), HasSubstr("does not attach to br0 in driver mode"));
  EXPECT_FALSE(has_xdp("tap0"));
}

TEST_F(Border, LoopbackMeansSocketsForAutoAndAnErrorForXdp) {
  const UdpSocket caller(*border, {ip("127.0.0.2"), 4000});
  const UdpSocket callee(*border, {ip("127.0.0.3"), 6000});
  settings.addresses = {ip("127.0.0.10")};
  open();
  EXPECT_EQ(opened.reason, "sockets, because the media address 127.0.0.10 is on loopback");
  bridge.a = {.local = relay->allocate(ip("127.0.0.10"), Priority::ordinary).value(), .remote = caller.local()};
  bridge.b = {.local = relay->allocate(ip("127.0.0.10"), Priority::ordinary).value(), .remote = callee.local()};
  apply();
  EXPECT_TRUE(carries(caller, bridge.a, callee, bridge.b));

  settings.engine = Engine::xdp_generic;
  EXPECT_THAT(failure_of(settings, Setting::engine), HasSubstr("\"xdp-generic\" cannot run: the media address"));
}

TEST_F(Border, NoPrivilegesMeanSocketsForAutoAndAnErrorForXdp) {
  const OnlyCapabilities limited({CAP_NET_ADMIN});
  connect();
  EXPECT_EQ(opened.engine, Engine::sockets);
  EXPECT_THAT(opened.reason, HasSubstr("privileges for XDP: CAP_BPF, CAP_PERFMON"));
  EXPECT_TRUE(carries_both_ways());
  settings.engine = Engine::xdp;
  EXPECT_THAT(failure_of(settings, Setting::engine), HasSubstr("CAP_BPF"));
}

TEST_F(Border, LeavesAnotherXdpProgramInPlace) {
  const std::array<bpf_insn, 2> pass{
      {{.code = BPF_ALU64 | BPF_MOV | BPF_K, .imm = XDP_PASS}, {.code = BPF_JMP | BPF_EXIT}}};
  const Descriptor foreign(bpf_prog_load(BPF_PROG_TYPE_XDP, "firewall", "", pass.data(), pass.size(), nullptr));
  ASSERT_EQ(bpf_xdp_attach(static_cast<int>(if_nametoindex("out0")), foreign.get(), XDP_FLAGS_SKB_MODE, nullptr), 0);
  connect();
  EXPECT_THAT(opened.reason, HasSubstr("sockets, because out0 runs another XDP program"));
  EXPECT_TRUE(carries_both_ways());
  EXPECT_EQ(detach_xdp(settings.state_dir), std::vector<std::string>());
  EXPECT_TRUE(has_xdp("out0") && !has_xdp("in0"));
}

TEST_F(Border, ASecondBorderDoesNotTakeXdpFromARunningOne) {
  connect();
  settings.engine = Engine::xdp_generic;
  EXPECT_THAT(failure_of(settings, Setting::engine), HasSubstr("a running Varco has XDP on in0"));
  settings.engine.reset();
  EXPECT_EQ(open_relay(settings).value().engine, Engine::sockets);
  EXPECT_THAT(detach_xdp(settings.state_dir).error(), HasSubstr("a running Varco"));
  EXPECT_TRUE(carries_both_ways());
}

TEST_F(Border, NamesTheSettingThatIsWrong) {
  const auto with = [&](const auto& change) {
    RelaySettings changed = settings;
    change(changed);
    return changed;
  };
  EXPECT_THAT(failure_of(with([](auto& s) { s.addresses.push_back(ip("10.1.0.9")); }), Setting::addresses),
              HasSubstr("10.1.0.9 is on no interface"));
  EXPECT_THAT(failure_of(with([](auto& s) { s.addresses.push_back({}); }), Setting::addresses), HasSubstr("0.0.0.0"));
  EXPECT_THAT(failure_of(with([](auto& s) { s.devices = {"eth9"}; }), Setting::devices), HasSubstr("eth9"));
  for (const PortRange ports : {PortRange{20000, 10000}, PortRange{10000, 10002}, PortRange{0, 9000}}) {
    EXPECT_THAT(failure_of(with([&](auto& s) { s.ports = ports; }), Setting::ports), HasSubstr("will not do"));
  }
}

}  // namespace
}  // namespace varco::media::testing
