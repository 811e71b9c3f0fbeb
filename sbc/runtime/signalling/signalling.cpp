#include "sbc/runtime/signalling/signalling.hpp"

#include <pthread.h>

#include <algorithm>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <deque>
#include <random>
#include <string>
#include <thread>

#include "media-relay/pacer.hpp"
#include "sbc/runtime/signalling/dispatcher.hpp"
#include "sbc/runtime/signalling/worker.hpp"

namespace varco::sbc {
namespace {

ShardIdentity new_identity(std::size_t index, std::size_t count) {
  std::random_device secure{"/dev/urandom"};
  ShardIdentity identity{.index = index, .count = count};
  for (auto& word : identity.seed) word = std::uint64_t{secure()} << 32U | secure();
  return identity;
}

class ShardThreads final : public Signalling {
 public:
  explicit ShardThreads(const Snapshots& snapshots) : snapshots_{snapshots}, dispatcher_{snapshots, workers_} {
    constexpr int one_thread_each = 1;
    while (loops_.size() < snapshots.current()->threads) loops_.emplace_back(one_thread_each);
  }

  // NOLINTNEXTLINE(bugprone-exception-escape): a thread that cannot be stopped must end the process.
  ~ShardThreads() override { stop(); }

  void stop() final {
    for (auto& loop : loops_) boost::asio::post(loop, [&loop] { loop.stop(); });
    for (auto& thread : threads_) thread.join();
    threads_.clear();
  }

  tl::expected<void, sip::BindError> bind(std::span<const sip::Listener> listeners) {
    return sip::Transports::open(loops_.front(), listeners, dispatcher_).map([this](auto transports) {
      transports_ = std::move(transports);
    });
  }

  void make_shards(const SharedServices& services) override {
    for (auto& loop : loops_) {
      workers_.push_back(std::make_unique<Worker>(loop, new_identity(workers_.size(), loops_.size()),
                                                  snapshots_.current(), *transports_, services));
    }
  }

  void start() override {
    for (auto& loop : loops_) {
      threads_.emplace_back([this, &loop, name = "shard-" + std::to_string(threads_.size())] {
        pthread_setname_np(pthread_self(), name.c_str());
        const auto even_when_idle = boost::asio::make_work_guard(loop);
        if (&loop == &loops_.front()) return read_in_rounds();
        loop.run();
      });
    }
  }

  void reconfigure() override {
    boost::asio::post(loops_.front(), [this] { dispatcher_.reconfigure(); });
    for (const auto& worker : workers_) worker->reconfigure(snapshots_.current());
  }

  void for_each_shard(const std::function<void(Shard&, Instant)>& visit) override {
    for (const auto& worker : workers_) worker->visit(visit);
  }

  void at_shard_of(std::string_view call_id, const std::function<void(Shard&, Instant)>& visit) override {
    workers_[shard_of(call_id, workers_.size())]->visit(visit);
  }

  std::vector<ShardStatus> status() override {
    std::vector<ShardStatus> shards;
    shards.reserve(workers_.size());
    for (const auto& worker : workers_) shards.push_back(worker->status());
    return shards;
  }

  bool shedding() override { return std::ranges::any_of(workers_, &Worker::shedding); }

  sip::TransportTotals transport_totals() const override { return transports_->totals(); }

 private:
  // The thread pauses only when it has run out of work, and only for what is left of the round.
  void read_in_rounds() {
    constexpr std::size_t busy_messages_per_second = 1000;
    media::Pacer pacer(busy_messages_per_second);
    boost::asio::io_context& loop = loops_.front();
    while (loop.run_one() != 0) {
      const SteadyTime began = std::chrono::steady_clock::now();
      loop.poll();
      if (!pacer.is_busy(dispatcher_.take_message_count(), began)) continue;
      std::this_thread::sleep_until(began + dispatcher_.config().batch);
    }
  }

  const Snapshots& snapshots_;
  std::deque<boost::asio::io_context> loops_;
  std::unique_ptr<sip::Transports> transports_;
  Workers workers_;
  Dispatcher dispatcher_;
  std::vector<std::thread> threads_;
};

}  // namespace

tl::expected<std::unique_ptr<Signalling>, sip::BindError> Signalling::open(std::span<const sip::Listener> listeners,
                                                                           const Snapshots& snapshots) {
  auto signalling = std::make_unique<ShardThreads>(snapshots);
  if (const auto bound = signalling->bind(listeners); !bound) return tl::unexpected(bound.error());
  return signalling;
}

}  // namespace varco::sbc
