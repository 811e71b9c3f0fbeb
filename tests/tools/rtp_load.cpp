// The RTP generator and sink of scripts/bench, in one thread.
//
//   rtp_load.tool SENDER_FD SINK_FD FIRST COUNT < "ADDRESS PORT" lines
//
// Sends packets FIRST to FIRST + COUNT of an endless run, 50 each millisecond, to the targets in turn. Each target gets
// a G.711 stream of its own. Prints the packets received, its own CPU time, and the median and 99th percentile of the
// time from send() to the sink's queue; times are in nanoseconds.
#include <arpa/inet.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <ctime>
#include <iostream>
#include <string>
#include <thread>
#include <vector>

namespace {

using namespace std::chrono_literals;

constexpr std::size_t burst = 50;

struct VoicePacket {
  std::uint8_t version = 0x80;
  std::uint8_t payload_type = 8;
  std::uint16_t sequence = 0;
  std::uint32_t timestamp = 0;
  std::uint32_t ssrc = 0;
  std::array<std::uint8_t, 160> samples{};  // they start with the time of sending
};

std::int64_t nanoseconds(const timespec& time) { return time.tv_sec * 1'000'000'000 + time.tv_nsec; }

std::int64_t read_clock(clockid_t clock) {
  timespec time{};
  ::clock_gettime(clock, &time);
  return nanoseconds(time);
}

std::vector<sockaddr_in> read_targets() {
  std::vector<sockaddr_in> targets;
  std::string address;
  for (std::uint16_t port = 0; std::cin >> address >> port;) {
    targets.push_back({.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {::inet_addr(address.c_str())}});
  }
  return targets;
}

void send_voice(int sender, const std::vector<sockaddr_in>& targets, std::size_t number) {
  const std::size_t stream = number % targets.size();
  const std::size_t place = number / targets.size();
  VoicePacket packet{.sequence = htons(static_cast<std::uint16_t>(place)),
                     .timestamp = htonl(static_cast<std::uint32_t>(place * 160)),
                     .ssrc = htonl(static_cast<std::uint32_t>(stream + 1))};
  const std::int64_t now = read_clock(CLOCK_REALTIME);
  std::memcpy(packet.samples.data(), &now, sizeof now);
  ::sendto(sender, &packet, sizeof packet, 0, reinterpret_cast<const sockaddr*>(&targets[stream]), sizeof(sockaddr_in));
}

class Sink {
 public:
  Sink(int socket, std::size_t expected) : socket_(socket), delays_(expected) { delays_.clear(); }

  void drain() {
    for (int count = batch; count == batch;) {
      for (std::size_t at = 0; at < batch; ++at) {
        parts_[at] = {&packets_[at], sizeof(VoicePacket)};
        headers_[at].msg_hdr = {
            .msg_iov = &parts_[at], .msg_iovlen = 1, .msg_control = &stamps_[at], .msg_controllen = sizeof(Stamp)};
      }
      count = ::recvmmsg(socket_, headers_.data(), batch, MSG_DONTWAIT, nullptr);
      for (std::size_t at = 0; static_cast<int>(at) < count; ++at) note(at);
    }
  }

  [[nodiscard]] std::size_t received() const { return delays_.size(); }

  std::int64_t delay_at(std::size_t percent) {
    std::ranges::sort(delays_);
    return delays_.empty() ? 0 : delays_[delays_.size() * percent / 100];
  }

 private:
  static constexpr int batch = 64;
  struct alignas(cmsghdr) Stamp {
    std::array<char, CMSG_LEN(0)> header;
    timespec time;
  };

  void note(std::size_t at) {
    if (headers_[at].msg_len != sizeof(VoicePacket)) return;
    std::int64_t sent = 0;
    std::memcpy(&sent, packets_[at].samples.data(), sizeof sent);
    delays_.push_back(nanoseconds(stamps_[at].time) - sent);
  }

  int socket_;
  std::vector<std::int64_t> delays_;
  std::array<VoicePacket, batch> packets_{};
  std::array<Stamp, batch> stamps_{};
  std::array<iovec, batch> parts_{};
  std::array<mmsghdr, batch> headers_{};
};

}  // namespace

int main(int count, char** words) {
  const std::vector<sockaddr_in> targets = count == 5 ? read_targets() : std::vector<sockaddr_in>();
  if (targets.empty()) {
    std::cerr << "usage: rtp_load.tool SENDER_FD SINK_FD FIRST COUNT < \"ADDRESS PORT\" lines\n";
    return 2;
  }
  const int sender = std::stoi(words[1]);
  const std::size_t first = std::stoul(words[3]);
  const std::size_t packets = std::stoul(words[4]);
  Sink sink(std::stoi(words[2]), packets);

  const std::int64_t cpu_before = read_clock(CLOCK_PROCESS_CPUTIME_ID);
  auto next_burst = std::chrono::steady_clock::now();
  for (std::size_t sent = 0; sent < packets;) {
    for (const std::size_t end = std::min(sent + burst, packets); sent < end; ++sent) {
      send_voice(sender, targets, first + sent);
    }
    std::this_thread::sleep_until(next_burst += 1ms);
    sink.drain();
  }
  for (int wait = 0; wait < 200 && sink.received() < packets; ++wait) {
    std::this_thread::sleep_for(10ms);
    sink.drain();
  }
  const std::int64_t cpu = read_clock(CLOCK_PROCESS_CPUTIME_ID) - cpu_before;
  std::cout << sink.received() << ' ' << cpu << ' ' << sink.delay_at(50) << ' ' << sink.delay_at(99) << '\n';
}
