#pragma once

#include <sys/epoll.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <thread>
#include <unordered_map>
#include <vector>

#include "media-relay/descriptor.hpp"
#include "media-relay/sockets/duty.hpp"
#include "media-relay/sockets/socket_bridge.hpp"

namespace varco::media {

// One thread of the socket engine and the bridges that it serves. Thread-safe.
class SocketWorker {
 public:
  static tl::expected<std::unique_ptr<SocketWorker>, std::string> start();
  SocketWorker(Descriptor poller, Descriptor waker);
  ~SocketWorker();

  // `id` is the caller's name for the bridge, unique among those running.
  void add(std::uint32_t id, const std::shared_ptr<SocketBridge>& bridge);
  // Stops the bridge; its sockets may then be closed.
  void remove(std::uint32_t id);

  // In units of one plain bridge.
  [[nodiscard]] std::size_t load() const;
  // The share of its time that the thread has worked lately, and that it needs for the bridges that it has now.
  [[nodiscard]] double duty() const;
  [[nodiscard]] double expected_duty() const;
  SocketCounters& counters() { return counters_; }

 private:
  using Bridges = std::unordered_map<std::uint32_t, std::shared_ptr<SocketBridge>>;

  struct Ready {
    SocketBridge* bridge = nullptr;
    unsigned socket = 0;
  };

  void run();
  void end_round(Time began, Time ended);
  [[nodiscard]] std::size_t load_under_lock() const;
  std::size_t serve(std::span<const epoll_event> events);
  std::size_t serve_one_each(std::span<const Ready> held);
  bool tick(Time now);
  void wake();

  Descriptor poller_;
  Descriptor waker_;
  SocketCounters counters_{};
  ReceiveBatch batch_;
  MessageCalls calls_{batch_size};
  std::uint32_t round_ = 1;
  bool backlog_ = false;      // this round has left packets waiting
  mutable std::mutex mutex_;  // for the next four; never held while a bridge works
  Bridges bridges_;
  Bridges processed_;
  // An event points at its bridge, which must so live to the end of the round.
  std::vector<std::shared_ptr<SocketBridge>> removed_;
  Duty duty_{Time::clock::now()};
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace varco::media
