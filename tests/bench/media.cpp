// What the media relay costs, for each packet and for each call. Needs root.
//
// Everything a veth packet causes in the kernel runs on the sender's thread, so the process's CPU time is the whole
// cost, sender and receiver included. `direct` is that of the two alone, on one link.
#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <chrono>
#include <optional>
#include <stdexcept>
#include <thread>
#include <vector>

#include "media-relay/open_relay.hpp"
#include "tests/media-relay/support/hosts.hpp"

namespace varco::media::testing {
namespace {

// Each side of the border has two addresses, for 22,000 calls.
class Network {
 public:
  Network() {
    for (const auto& [device, host, net] : {std::tuple{"in0", &alice_host, "10.1.0"}, {"out0", &bob_host, "10.2.0"}}) {
      border.run(
          fmt::format("ip link add {0} up type veth peer eth0 netns {1}; ip address add {2}.1/24 dev {0}; "
                      "ip address add {2}.11/24 dev {0}",
                      device, host->path(), net));
      host->run(
          fmt::format("ip address add {0}.2/24 dev eth0; ip link set eth0 up; ip route add default via {0}.1; "
                      "ethtool -K eth0 tx off",
                      net));
    }
    alice.emplace(alice_host, Endpoint{ip("10.1.0.2"), 4000});
    bob.emplace(bob_host, Endpoint{ip("10.2.0.2"), 6000});
  }

  void open(Engine engine, std::int64_t calls) {
    if (engine == Engine::xdp) bob_host.run("ethtool -K eth0 gro on");
    relay =
        open_relay({.engine = engine, .addresses = {ip("10.1.0.1"), ip("10.1.0.11"), ip("10.2.0.1"), ip("10.2.0.11")}})
            .value()
            .relay;
    while (std::ssize(ports) < calls) ports.push_back(place_call(ports.size() % 2).a.local);
  }

  void set(const Bridge& bridge) const {
    if (const auto done = relay->set_bridge(bridge); !done)
      throw std::runtime_error(std::string(to_string(done.error())));
  }

  // As a call does: a bridge with the offer, and again with the answer.
  Bridge place_call(bool second_address) const {
    const auto allocate = [&](const char* address) { return relay->allocate(ip(address), Priority::ordinary).value(); };
    Bridge bridge{
        .a = {.local = allocate(second_address ? "10.1.0.11" : "10.1.0.1"), .remote = alice->local()},
        .b = {.local = allocate(second_address ? "10.2.0.11" : "10.2.0.1"), .fallback_source = bob->local().address}};
    set(bridge);
    bridge.b.remote = bob->local();
    set(bridge);
    return bridge;
  }

  Host alice_host, border, bob_host;
  Host::Visit visit{border};
  std::optional<UdpSocket> alice, bob;
  std::unique_ptr<Relay> relay;
  std::vector<Endpoint> ports;
};

bool has_lab(benchmark::State& state) {
  const auto reason = why_no_xdp_lab();
  if (reason) state.SkipWithError(reason->c_str());
  return !reason;
}

// 50,000 packets a second, to each target in turn. One iteration is one packet.
void stream(benchmark::State& state, const UdpSocket& from, const std::vector<Endpoint>& targets,
            const UdpSocket& sink) {
  using namespace std::chrono_literals;
  constexpr std::size_t burst = 50;
  Bytes packet = voice(0);
  from.send(targets.front(), packet);
  if (sink.receive().bytes.empty()) return state.SkipWithError("no packet arrives");
  auto next_burst = std::chrono::steady_clock::now();
  std::size_t sent = 0;
  std::size_t received = 0;
  while (state.KeepRunningBatch(burst)) {
    for (const std::size_t end = sent + burst; sent < end; ++sent) {
      if (sent % targets.size() == 0 && targets.size() > 1) packet = voice(1 + sent / targets.size());
      from.send(targets[sent % targets.size()], packet);
    }
    std::this_thread::sleep_until(next_burst += 1ms);
    while (!sink.has_nothing()) ++received;
  }
  while (received < sent && !sink.receive(100ms).bytes.empty()) ++received;
  state.counters["lost"] = static_cast<double>(sent - received);
}

void direct(benchmark::State& state) {
  if (!has_lab(state)) return;
  const Network network;
  const UdpSocket sink(network.border, {ip("10.1.0.1"), 6000});
  stream(state, *network.alice, {sink.local()}, sink);
}

void ip_forwarding(benchmark::State& state) {
  if (!has_lab(state)) return;
  const Network network;
  network.border.run("echo 1 > /proc/sys/net/ipv4/ip_forward");
  stream(state, *network.alice, {network.bob->local()}, *network.bob);
}

void packet(benchmark::State& state, Engine engine) {
  if (!has_lab(state)) return;
  Network network;
  network.open(engine, state.range(0));
  stream(state, *network.alice, network.ports, *network.bob);
}

void call(benchmark::State& state, Engine engine) {
  if (!has_lab(state)) return;
  Network network;
  network.open(engine, state.range(0));
  for ([[maybe_unused]] auto iteration : state) {
    const Bridge bridge = network.place_call(false);
    for (const Endpoint local : {bridge.a.local, bridge.b.local}) {
      benchmark::DoNotOptimize(network.relay->statistics(local));
      network.relay->release(local);
    }
  }
}

void for_packets(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(100'000)->MeasureProcessCPUTime()->Unit(benchmark::kMicrosecond);
}

void for_calls(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(20'000)->MeasureProcessCPUTime()->Unit(benchmark::kMicrosecond);
}

BENCHMARK(direct)->Apply(for_packets);
BENCHMARK(ip_forwarding)->Apply(for_packets);
BENCHMARK_CAPTURE(packet, xdp, Engine::xdp)->Arg(2000)->Arg(20000)->Apply(for_packets);
BENCHMARK_CAPTURE(packet, xdp_generic, Engine::xdp_generic)->Arg(2000)->Arg(20000)->Apply(for_packets);
BENCHMARK_CAPTURE(packet, sockets, Engine::sockets)->Arg(1000)->Apply(for_packets);
BENCHMARK_CAPTURE(call, xdp, Engine::xdp)->Arg(2000)->Arg(20000)->Apply(for_calls);
BENCHMARK_CAPTURE(call, sockets, Engine::sockets)->Arg(2000)->Apply(for_calls);

}  // namespace
}  // namespace varco::media::testing
