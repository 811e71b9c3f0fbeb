#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace varco::sbc {

// A bounded queue with a thread that takes its items in batches, so that a busy producer seldom pays for a wake-up.
template <typename Item>
class BatchWorker {
 public:
  struct Limits {
    std::size_t bytes = 0;
    std::chrono::milliseconds linger{};  // from a batch's first item until it is handled
    std::size_t batch_bytes = SIZE_MAX;  // or until it is this large
  };
  // Also runs once a second with an empty batch, and a last time when the worker is destroyed.
  using Handler = std::function<void(std::vector<Item>& batch)>;

  BatchWorker(Limits limits, Handler handler)
      : limits_(limits), handler_(std::move(handler)), thread_([this](const std::stop_token& stop) { run(stop); }) {}

  // False if the queue is full, or would have less than `spare_bytes` left for others.
  bool push(Item item, std::size_t bytes, std::size_t spare_bytes = 0) {
    std::unique_lock lock(mutex_);
    if (queued_bytes_ + bytes + spare_bytes > limits_.bytes) return false;
    queued_bytes_ += bytes;
    queue_.push_back(std::move(item));
    const bool filled = queued_bytes_ >= limits_.batch_bytes && queued_bytes_ - bytes < limits_.batch_bytes;
    const bool due = queue_.size() == 1 || filled;
    lock.unlock();
    if (due) wake_.notify_one();
    return true;
  }

 private:
  static constexpr std::size_t kept_bytes = 2 << 20;

  void run(const std::stop_token& stop) {
    std::vector<Item> batch;
    for (bool last = false; !last;) {
      std::unique_lock lock(mutex_);
      if (wake_.wait_for(lock, stop, std::chrono::seconds(1), [this] { return !queue_.empty(); })) {
        wake_.wait_for(lock, stop, limits_.linger, [this] { return queued_bytes_ >= limits_.batch_bytes; });
      }
      last = stop.stop_requested();
      batch.swap(queue_);
      queued_bytes_ = 0;
      lock.unlock();
      handler_(batch);
      // A queue that grew while the thread was held up gives its memory back.
      if (batch.capacity() * sizeof(Item) > kept_bytes) std::vector<Item>().swap(batch);
      batch.clear();
    }
  }

  Limits limits_;
  Handler handler_;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::vector<Item> queue_;
  std::size_t queued_bytes_ = 0;
  std::jthread thread_;
};

}  // namespace varco::sbc
