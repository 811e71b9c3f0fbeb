#pragma once

#include <pthread.h>

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

namespace varco::sbc::cluster {

// A thread that runs `step` again and again, with a pause between.
inline std::jthread start_ticker(const char* name, std::chrono::milliseconds pause, std::function<void()> step) {
  return std::jthread([name, pause, step = std::move(step)](const std::stop_token& stop) {
    pthread_setname_np(pthread_self(), name);
    std::mutex unshared;
    std::unique_lock lock(unshared);
    std::condition_variable_any sleeper;
    while (!stop.stop_requested()) {
      step();
      sleeper.wait_for(lock, stop, pause, [] { return false; });
    }
  });
}

}  // namespace varco::sbc::cluster
