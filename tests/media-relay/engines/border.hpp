#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "media-relay/open_relay.hpp"
#include "tests/media-relay/support/hosts.hpp"

namespace varco::media::testing {

// alice [10.1.0.2, .3] eth0 --- in0 [10.1.0.1] border [10.2.0.1] out0 --- eth0 [10.2.0.2, .3] bob
//
// The test's thread lives in the border, which does not forward IP.
class Border : public ::testing::Test {
 protected:
  void SetUp() override;
  void TearDown() override;

  // A driver-mode redirect into a veth needs GRO at its far end.
  void allow_driver_mode() const;
  void open();
  // Two ports, bridged between alice and bob.
  void connect();
  void apply() { ASSERT_TRUE(relay->set_bridge(bridge)); }

  // Whether one more packet of voice arrives unchanged, from the port that the receiver was given.
  ::testing::AssertionResult carries(const UdpSocket& from, const Leg& in, const UdpSocket& to, const Leg& out);
  ::testing::AssertionResult carries_both_ways();
  // Whether the count of drops for the cause comes to `count`.
  [[nodiscard]] ::testing::AssertionResult drops(Drop cause, std::uint64_t count) const;
  // Until bob hears alice again, as after a change that the relay has to notice first.
  bool recovers(const UdpSocket& to);
  // Until XDP has both neighbours and needs no detour.
  void settle();
  [[nodiscard]] bool has_xdp(const std::string& device) const;

  const Ipv4 inside = ip("10.1.0.1");
  const Ipv4 outside = ip("10.2.0.1");
  std::optional<Host> alice_host, border, bob_host;
  std::optional<UdpSocket> alice, bob;
  RelaySettings settings;
  std::filesystem::path state_dir;
  OpenedRelay opened;
  Relay* relay = nullptr;
  Bridge bridge;
  std::size_t sent = 0;

 private:
  std::optional<Host::Visit> visit_;
};

class EveryEngine : public Border, public ::testing::WithParamInterface<Engine> {
 protected:
  void SetUp() override;
};

class BothXdpModes : public EveryEngine {};

std::string engine_name(const ::testing::TestParamInfo<Engine>& info);

// Passes packets on with one byte added, and sends "tick" to leg b when asked to.
class Marker final : public StreamProcessor {
 public:
  static constexpr std::uint8_t mark = 0xee;
  static constexpr std::uint8_t tick_request = 0x01;

  void receive(LegId from, Packet packet, Time now, PacketSink& out) override;
  void tick(Time now, PacketSink& out) override;

 private:
  bool tick_wanted_ = false;
};

Bytes marked(Bytes bytes);

}  // namespace varco::media::testing
