#pragma once

#include <array>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "media-relay/flows/flow.h"
#include "media-relay/sockets/udp.hpp"
#include "media-relay/statistics.hpp"
#include "media-relay/stream_processor.hpp"

namespace varco::media {

struct SocketCounters {
  std::atomic<std::uint64_t> packets;
  std::atomic<std::uint64_t> bytes;
  std::array<std::atomic<std::uint64_t>, all_drops.size()> drops;
};

struct SocketLeg {
  int media_fd = -1;
  int rtcp_fd = -1;
  flow::flow* flow = nullptr;
  flow::rule rule{};  // for what comes in here
};

// One bridge in the socket engine. It never changes: a change stops it and starts another on the same sockets, in
// whose queues the packets wait meanwhile. Thread-safe.
class SocketBridge : private PacketSink {
 public:
  static constexpr unsigned sockets = 4;

  SocketBridge(const std::array<SocketLeg, 2>& legs, std::shared_ptr<StreamProcessor> processor,
               SocketCounters& counters)
      : legs_(legs), processor_(std::move(processor)), is_processed_(processor_ != nullptr), counters_(counters) {}

  [[nodiscard]] int fd(unsigned socket) const;
  [[nodiscard]] bool is_processed() const { return is_processed_; }

  // Relays one batch from one socket, and returns its size.
  std::size_t serve(unsigned socket, ReceiveBatch& batch);
  void tick(Time now);

  // The same in steps, for one datagram of a plain bridge, so that many bridges can share their system calls. If `hold`
  // is true, `release` must follow, with the result of any send; `serve` and `stop` wait for it.
  struct Exit {
    int fd = -1;
    Destination to;
  };
  [[nodiscard]] bool hold();
  std::optional<Exit> take(unsigned socket, const Datagram& datagram);
  void release(unsigned socket, std::optional<int> sent);

  // Whether the socket was also ready in the round before. For the serving thread alone.
  bool ready_again(unsigned socket, std::uint32_t round) { return std::exchange(rounds_[socket], round) + 1 == round; }

  // From its return on, sockets, flows and processor are left alone.
  void stop();
  // Holds the flows still while they are read.
  [[nodiscard]] std::unique_lock<std::mutex> pause() { return std::unique_lock(mutex_); }

 private:
  bool passes(std::size_t leg, bool rtcp, const Datagram& datagram);
  std::optional<Exit> exit_for(std::size_t from_leg, bool rtcp, std::size_t packets);
  void count_sent(std::size_t packets, std::uint64_t bytes);
  flow::verdict admit(std::size_t leg, bool rtcp, const Datagram& datagram);
  void forward(std::size_t from_leg, bool rtcp, std::span<const Packet> packets);
  void refuse(std::size_t leg, flow::verdict cause, std::size_t packets = 1);
  void send(LegId to, Packet packet) override;

  std::mutex mutex_;
  const std::array<SocketLeg, 2> legs_;
  std::shared_ptr<StreamProcessor> processor_;
  const bool is_processed_;
  SocketCounters& counters_;
  bool stopped_ = false;
  unsigned holds_ = 0;
  std::array<std::uint32_t, sockets> rounds_{};
  std::condition_variable released_;
};

}  // namespace varco::media
