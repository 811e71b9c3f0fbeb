// What transcoding and offer/answer cost. Traffic stays on loopback, so it needs no privileges.
#include <arpa/inet.h>
#include <benchmark/benchmark.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <cmath>
#include <ctime>
#include <random>
#include <thread>

#include "media-relay/descriptor.hpp"
#include "media-relay/open_relay.hpp"
#include "media-relay/transcoding/codecs.hpp"
#include "media-relay/transcoding/processors.hpp"
#include "sbc/media/media_session.hpp"
#include "tests/sbc/support/fake_relay.hpp"

namespace varco::media {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t packet_samples = 160;
constexpr std::size_t packets_a_second = 50;
constexpr Ipv4 border_address{0x7f4d0001};
constexpr Ipv4 peer_address{0x7f4d0002};

// One second of a voice that never pauses: harmonics of a wandering pitch, and breath.
std::vector<std::vector<std::uint8_t>> voice_in(Codec codec) {
  const auto encoder = make_encoder(codec);
  std::minstd_rand breath(1);
  std::vector<std::vector<std::uint8_t>> payloads;
  for (double phase = 0; payloads.size() < packets_a_second;) {
    std::array<std::int16_t, packet_samples> samples{};
    for (auto& sample : samples) {
      phase += 0.11 + 0.03 * std::sin(static_cast<double>(payloads.size()) / 4);
      double level = static_cast<double>(breath() % 600) - 300;
      for (int harmonic = 1; harmonic < 20; ++harmonic) level += 3000 * std::sin(harmonic * phase) / harmonic;
      sample = static_cast<std::int16_t>(level);
    }
    std::array<std::uint8_t, packet_samples> room{};
    const Packet payload = encoder->encode(samples, room);
    payloads.emplace_back(payload.begin(), payload.end());
  }
  return payloads;
}

double seconds_on(clockid_t clock) {
  timespec time{};
  ::clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

double other_threads_seconds() { return seconds_on(CLOCK_PROCESS_CPUTIME_ID) - seconds_on(CLOCK_THREAD_CPUTIME_ID); }

// One far end of every call.
class Speaker final : PacketSink {
 public:
  Speaker(const Format& format, std::uint16_t port)
      : local{peer_address, port},
        payload_type_(format.payload_type),
        voice_(voice_in(format.codec)),
        socket_(::socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0)) {
    const int buffer = 4 << 20;
    ::setsockopt(socket_.get(), SOL_SOCKET, SO_RCVBUF, &buffer, sizeof buffer);
    const sockaddr_in own = address_of(local);
    if (::bind(socket_.get(), reinterpret_cast<const sockaddr*>(&own), sizeof own) != 0) {
      throw std::system_error(errno, std::generic_category(), to_string(local));
    }
  }

  void say(Endpoint to, std::uint32_t number) {
    to_ = address_of(to);
    send_rtp({.payload_type = payload_type_,
              .sequence = static_cast<std::uint16_t>(number),
              .timestamp = number * std::uint32_t{packet_samples},
              .payload = voice_[(number + to.port) % voice_.size()]},
             LegId::a, *this);
  }

  // Counts only what has come in its own codec.
  std::size_t listen() {
    std::array<std::uint8_t, 256> bytes{};
    std::size_t heard = 0;
    while (::recv(socket_.get(), bytes.data(), bytes.size(), 0) > 0)
      heard += (bytes[1] & 0x7f) == payload_type_ ? 1 : 0;
    return heard;
  }

  const Endpoint local;

 private:
  static sockaddr_in address_of(Endpoint end) { return {AF_INET, htons(end.port), {htonl(end.address.bits)}}; }

  void send(LegId /*to*/, Packet packet) override {
    ::sendto(socket_.get(), packet.data(), packet.size(), 0, reinterpret_cast<const sockaddr*>(&to_), sizeof to_);
  }

  std::uint8_t payload_type_;
  std::vector<std::vector<std::uint8_t>> voice_;
  Descriptor socket_;
  sockaddr_in to_{};
};

// One iteration is 20 ms of one call: a packet encoded and another decoded.
void g729_alone(benchmark::State& state) {
  if (!has_g729()) return state.SkipWithError("built with VARCO_G729 off");
  const auto pcma = voice_in(Codec::pcma);
  const auto g729 = voice_in(Codec::g729);
  const auto expander = make_decoder(Codec::pcma);
  const auto decoder = make_decoder(Codec::g729);
  const auto encoder = make_encoder(Codec::g729);
  std::array<std::int16_t, packet_samples> samples{};
  std::array<std::uint8_t, packet_samples> room{};
  std::size_t number = 0;
  const double start = seconds_on(CLOCK_THREAD_CPUTIME_ID);
  for ([[maybe_unused]] auto iteration : state) {
    encoder->encode(expander->decode(pcma[number % packets_a_second], samples), room);
    decoder->decode(g729[number++ % packets_a_second], samples);
  }
  state.counters["calls_a_core"] =
      static_cast<double>(number) / packets_a_second / (seconds_on(CLOCK_THREAD_CPUTIME_ID) - start);
}

// PCMA to G.729 and back through one relay thread, in real time. Calls are offered at 50 a second, and then one
// iteration is 20 ms of every call admitted. `load` is the share of a core that the relay used; `backlog_ms` is the
// most audio that was ever inside it.
void transcoded_calls(benchmark::State& state) {
  if (!has_g729()) return state.SkipWithError("built with VARCO_G729 off");
  rlimit files{};
  ::getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &files);

  const auto offered = static_cast<std::size_t>(state.range(0));
  const Processing processing{{Codec::pcma, 8}, {Codec::g729, 18}};
  Speaker core(processing.a, 4000);
  Speaker carrier(processing.b, 6000);
  const auto relay = open_relay({.engine = Engine::sockets,
                                 .addresses = {border_address},
                                 .max_processed = offered,
                                 .make_processor = make_processor})
                         .value()
                         .relay;
  std::vector<Bridge> bridges;
  const auto leg_to = [&](const Speaker& speaker) {
    return Leg{.local = relay->allocate(border_address, Priority::ordinary).value(), .remote = speaker.local};
  };

  std::uint32_t round = 0;
  std::size_t under_way = 0;
  std::size_t most_under_way = 0;
  auto next = std::chrono::steady_clock::now();
  const auto talk_for_20_ms = [&] {
    for (std::size_t slot = 0; slot < 20; ++slot) {
      for (std::size_t call = slot; call < bridges.size(); call += 20, under_way += 2) {
        core.say(bridges[call].a.local, round);
        carrier.say(bridges[call].b.local, round);
      }
      std::this_thread::sleep_until(next += 1ms);
      under_way -= core.listen() + carrier.listen();
      most_under_way = std::max(most_under_way, under_way);
    }
    ++round;
  };
  while (round < offered) {
    const Bridge bridge{leg_to(core), leg_to(carrier), processing};
    if (relay->set_bridge(bridge)) bridges.push_back(bridge);
    talk_for_20_ms();
  }

  const double start = other_threads_seconds();
  for ([[maybe_unused]] auto iteration : state) talk_for_20_ms();
  for (int wait = 0; wait < 100 && under_way > 0; ++wait) {
    std::this_thread::sleep_for(1ms);
    under_way -= core.listen() + carrier.listen();
  }
  const auto calls = static_cast<double>(bridges.size());
  const double load = (other_threads_seconds() - start) * packets_a_second / static_cast<double>(state.iterations());
  state.counters["admitted"] = calls;
  state.counters["load"] = load;
  // A relay that loses packets has not done the work.
  state.counters["calls_a_core"] = under_way == 0 ? calls / load : 0;
  state.counters["lost"] = static_cast<double>(under_way);
  state.counters["backlog_ms"] = 10 * static_cast<double>(most_under_way) / calls;
}

// One call's offer, answer, report and release, with a relay that does no work.
void offer_and_answer(benchmark::State& state) {
  const std::string head = "v=0\r\no=- 1 1 IN IP4 192.0.2.2\r\ns=-\r\nc=IN IP4 192.0.2.2\r\nt=0 0\r\n";
  const std::string tail =
      "a=rtpmap:8 PCMA/8000\r\na=rtpmap:101 telephone-event/8000\r\na=fmtp:101 0-15\r\na=ptime:20\r\na=sendrecv\r\n";
  const std::string offer = head + "m=audio 4000 RTP/AVP 8 18 101\r\na=fmtp:18 annexb=no\r\n" + tail;
  const std::string answer = head + "m=audio 6000 RTP/AVP 8 101\r\n" + tail;
  FakeRelay relay;
  policies::Findings findings;
  for ([[maybe_unused]] auto iteration : state) {
    sbc::MediaState media;
    sbc::MediaSession session(media, relay);
    session.open({.is_core = true, .address = {1}}, {.address = {2}}, false, 1);
    benchmark::DoNotOptimize(session.offer(policies::Side::caller, offer, {}, findings).value());
    benchmark::DoNotOptimize(session.answer(policies::Side::callee, answer, {}, findings).value());
    session.answered({});
    benchmark::DoNotOptimize(session.report({}));
    session.release();
  }
  state.counters["state_bytes"] = sizeof(sbc::MediaState);
}

BENCHMARK(g729_alone)->Unit(benchmark::kMicrosecond);
BENCHMARK(transcoded_calls)->Arg(50)->Arg(200)->Arg(1000)->Iterations(500)->Unit(benchmark::kMillisecond);
BENCHMARK(offer_and_answer)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace varco::media
