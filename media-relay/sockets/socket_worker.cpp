#include "media-relay/sockets/socket_worker.hpp"

#include <sys/eventfd.h>

#include <algorithm>
#include <array>
#include <boost/container/static_vector.hpp>
#include <cerrno>
#include <vector>

#include "media-relay/pacer.hpp"
#include "media-relay/threads.hpp"

namespace varco::media {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t max_events = 256;
constexpr std::size_t most_removed = 64;
constexpr std::size_t cache_line = 64;

// An event holds the address of its bridge plus the number of the socket.
static_assert(alignof(SocketBridge) % SocketBridge::sockets == 0);

constexpr std::size_t busy_packets_per_second = 5000;  // about 50 calls
constexpr auto round_when_busy = 1ms;

}  // namespace

tl::expected<std::unique_ptr<SocketWorker>, std::string> SocketWorker::start() {
  Descriptor poller(::epoll_create1(EPOLL_CLOEXEC));
  Descriptor waker(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
  epoll_event event{.events = EPOLLIN | EPOLLET, .data = {.ptr = nullptr}};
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
    epoll_event event{.events = EPOLLIN, .data = {.ptr = reinterpret_cast<char*>(bridge.get()) + socket}};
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
  const std::lock_guard lock(mutex_);
  removed_.push_back(std::move(bridge));
  if (removed_.size() == most_removed) wake();
}

void SocketWorker::end_round(Time began, Time ended) {
  const std::lock_guard lock(mutex_);
  removed_.clear();
  duty_.note(began, ended, load_under_lock());
}

std::size_t SocketWorker::load_under_lock() const {
  constexpr std::size_t processing_cost = 8;
  return bridges_.size() + processing_cost * processed_.size();
}

std::size_t SocketWorker::load() const {
  const std::lock_guard lock(mutex_);
  return load_under_lock();
}

double SocketWorker::duty() const {
  const std::lock_guard lock(mutex_);
  return duty_.share();
}

double SocketWorker::expected_duty() const {
  const std::lock_guard lock(mutex_);
  return duty_.share_with(load_under_lock());
}

void SocketWorker::wake() { ::eventfd_write(waker_.get(), 1); }

void SocketWorker::run() {
  std::array<epoll_event, max_events> events{};
  Pacer pacer(busy_packets_per_second);
  Time next_tick;
  bool ticking = false;
  while (!stopping_) {
    const auto until_tick = std::chrono::ceil<std::chrono::milliseconds>(next_tick - Time::clock::now());
    const auto timeout = static_cast<int>((ticking ? std::max(until_tick, 0ms) : Duty::window).count());
    const int ready = ::epoll_wait(poller_.get(), events.data(), max_events, timeout);
    const auto served = std::span(events).first(static_cast<std::size_t>(std::max(ready, 0)));
    const Time began = Time::clock::now();
    backlog_ = served.size() == max_events;
    const std::size_t packets = serve(served);

    const Time now = Time::clock::now();
    if (!ticking || now >= next_tick) {
      next_tick += StreamProcessor::tick_interval;
      if (!ticking || next_tick <= now) next_tick = now + StreamProcessor::tick_interval;
      ticking = tick(now);
    }
    end_round(began, Time::clock::now());
    if (pacer.is_busy(packets, now) && !backlog_) std::this_thread::sleep_until(began + round_when_busy);
  }
}

// A stream has a socket of its own, which mostly holds one packet: those share their system calls. A socket that is
// still ready after that has a backlog, and gets a batch to itself.
std::size_t SocketWorker::serve(std::span<const epoll_event> events) {
  ++round_;
  for (const epoll_event& event : events) {
    for (std::size_t at = 0; at < sizeof(SocketBridge) && event.data.ptr != nullptr; at += cache_line) {
      __builtin_prefetch(static_cast<char*>(event.data.ptr) + at);
    }
  }
  std::size_t packets = 0;
  boost::container::static_vector<Ready, batch_size> held;
  boost::container::static_vector<Ready, max_events> alone;
  for (const epoll_event& event : events) {
    if (event.data.ptr == nullptr) continue;
    const auto socket = static_cast<unsigned>(reinterpret_cast<std::uintptr_t>(event.data.ptr) % SocketBridge::sockets);
    auto* bridge = reinterpret_cast<SocketBridge*>(static_cast<char*>(event.data.ptr) - socket);
    if (bridge->is_processed() || bridge->ready_again(socket, round_)) {
      alone.push_back({bridge, socket});
    } else if (bridge->hold()) {
      held.push_back({bridge, socket});
    }
    if (held.size() < batch_size) continue;
    packets += serve_one_each({held.data(), held.size()});
    held.clear();
  }
  if (!held.empty()) packets += serve_one_each({held.data(), held.size()});
  for (const auto [bridge, socket] : alone) {
    const std::size_t count = bridge->serve(socket, batch_);
    backlog_ = backlog_ || count == batch_size;
    packets += count;
  }
  return packets;
}

std::size_t SocketWorker::serve_one_each(std::span<const Ready> held) {
  std::array<int, batch_size> fds{};
  std::ranges::transform(held, fds.begin(), [](const Ready& each) { return each.bridge->fd(each.socket); });
  const auto datagrams = batch_.receive_one_each(std::span(fds).first(held.size()), calls_);

  std::array<Parcel, batch_size> parcels;
  std::array<MessageCall, batch_size> sends;
  std::array<Ready, batch_size> senders;
  std::size_t count = 0;
  for (std::size_t index = 0; index < held.size(); ++index) {
    const auto [bridge, socket] = held[index];
    const Datagram& datagram = datagrams[index];
    if (const auto exit = datagram.source != 0 ? bridge->take(socket, datagram) : std::nullopt) {
      sends[count] = {MessageCall::Kind::send, exit->fd, &parcels[count].pack(exit->to, datagram.bytes)};
      senders[count++] = held[index];
    } else {
      bridge->release(socket, std::nullopt);
    }
  }
  calls_.run(std::span(sends).first(count));
  for (std::size_t index = 0; index < count; ++index) {
    senders[index].bridge->release(senders[index].socket, sends[index].result);
  }
  return held.size();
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
