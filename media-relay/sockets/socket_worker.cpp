#include "media-relay/sockets/socket_worker.hpp"

#include <sys/eventfd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <vector>

#include "media-relay/threads.hpp"

namespace varco::media {
namespace {

using namespace std::chrono_literals;

constexpr std::uint64_t waker_token = ~std::uint64_t{0};
constexpr std::size_t max_events = 256;

// Waking the thread costs more than relaying a packet. Under load it pauses between rounds, so that each has several.
class Pacer {
 public:
  static constexpr auto pause = 500us;

  bool should_pause(std::size_t packets, Time now) {
    constexpr auto window = 20ms;
    constexpr std::size_t busy_from = 100;  // packets in a window: about 50 calls
    if (now - window_start_ >= window) {
      busy_ = packets_ >= busy_from && now - window_start_ < 2 * window;
      window_start_ = now;
      packets_ = 0;
    }
    packets_ += packets;
    return busy_ && packets < batch_size;
  }

 private:
  Time window_start_;
  std::size_t packets_ = 0;
  bool busy_ = false;
};

}  // namespace

tl::expected<std::unique_ptr<SocketWorker>, std::string> SocketWorker::start() {
  Descriptor poller(::epoll_create1(EPOLL_CLOEXEC));
  Descriptor waker(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
  epoll_event event{.events = EPOLLIN | EPOLLET, .data = {.u64 = waker_token}};
  if (!poller || !waker || ::epoll_ctl(poller.get(), EPOLL_CTL_ADD, waker.get(), &event) < 0) {
    return tl::unexpected("cannot start the socket engine: " + error_text(errno));
  }
  return std::make_unique<SocketWorker>(std::move(poller), std::move(waker));
}

SocketWorker::SocketWorker(Descriptor poller, Descriptor waker)
    : poller_(std::move(poller)), waker_(std::move(waker)), thread_(start_thread("varco-media", [this] { run(); })) {}

SocketWorker::~SocketWorker() {
  stopping_ = true;
  wake();
  thread_.join();
}

void SocketWorker::add(std::uint32_t id, const std::shared_ptr<SocketBridge>& bridge) {
  {
    const std::lock_guard lock(mutex_);
    bridges_[id] = bridge;
    if (bridge->is_processed()) processed_[id] = bridge;
  }
  for (unsigned socket = 0; socket < SocketBridge::sockets; ++socket) {
    epoll_event event{.events = EPOLLIN, .data = {.u64 = std::uint64_t{id} * SocketBridge::sockets + socket}};
    ::epoll_ctl(poller_.get(), EPOLL_CTL_ADD, bridge->fd(socket), &event);
  }
  if (bridge->is_processed()) wake();
}

void SocketWorker::remove(std::uint32_t id) {
  std::shared_ptr<SocketBridge> bridge;
  {
    const std::lock_guard lock(mutex_);
    bridge = std::move(bridges_.extract(id).mapped());
    processed_.erase(id);
  }
  for (unsigned socket = 0; socket < SocketBridge::sockets; ++socket) {
    ::epoll_ctl(poller_.get(), EPOLL_CTL_DEL, bridge->fd(socket), nullptr);
  }
  bridge->stop();
}

std::size_t SocketWorker::load() const {
  constexpr std::size_t processing_cost = 8;
  const std::lock_guard lock(mutex_);
  return bridges_.size() + processing_cost * processed_.size();
}

void SocketWorker::wake() { ::eventfd_write(waker_.get(), 1); }

void SocketWorker::run() {
  std::array<epoll_event, max_events> events{};
  Pacer pacer;
  Time next_tick;
  bool ticking = false;
  while (!stopping_) {
    const auto until_tick = std::chrono::ceil<std::chrono::milliseconds>(next_tick - Time::clock::now());
    const int timeout = ticking ? static_cast<int>(std::max(until_tick, 0ms).count()) : -1;
    const int ready = ::epoll_wait(poller_.get(), events.data(), max_events, timeout);
    const auto served = std::span(events).first(static_cast<std::size_t>(std::max(ready, 0)));
    const std::size_t packets = serve(served);

    const Time now = Time::clock::now();
    if (!ticking || now >= next_tick) {
      next_tick += StreamProcessor::tick_interval;
      if (!ticking || next_tick <= now) next_tick = now + StreamProcessor::tick_interval;
      ticking = tick(now);
    }
    if (pacer.should_pause(packets, now)) std::this_thread::sleep_for(Pacer::pause);
  }
}

std::size_t SocketWorker::serve(std::span<const epoll_event> events) {
  std::size_t packets = 0;
  for (const epoll_event& event : events) {
    const std::uint64_t token = event.data.u64;
    std::shared_ptr<SocketBridge> bridge;
    if (token != waker_token) {
      const std::lock_guard lock(mutex_);
      const auto found = bridges_.find(static_cast<std::uint32_t>(token / SocketBridge::sockets));
      if (found != bridges_.end()) bridge = found->second;
    }
    if (bridge) packets += bridge->serve(token % SocketBridge::sockets, batch_);
  }
  return packets;
}

bool SocketWorker::tick(Time now) {
  std::vector<std::shared_ptr<SocketBridge>> due;
  {
    const std::lock_guard lock(mutex_);
    due.reserve(processed_.size());
    for (const auto& [id, bridge] : processed_) due.push_back(bridge);
  }
  for (const auto& bridge : due) bridge->tick(now);
  return !due.empty();
}

}  // namespace varco::media
