#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sbc/saved/call_file.hpp"
#include "sbc/telemetry/batch_worker.hpp"

namespace varco::sbc::saved {

// Keeps the file of saved calls up to date, in batches, on a thread of its own. Thread-safe; no method blocks.
//
// A call stays in the file, as ended, until its record is on disk. Wherever the process is killed, the next one thus
// finds the call, or its record, or both.
class Saver {
 public:
  static constexpr std::chrono::milliseconds batch_time{50};

  struct Status {
    std::size_t calls = 0;
    bool writable = true;
    std::uint64_t changes_dropped = 0;
  };

  // The new file starts with `first`.
  Saver(std::filesystem::path file, Changes first);

  void save(CallId id, std::string entry);
  void end(CallId id, std::string entry);
  void remove(std::span<const CallId> calls);
  Status status() const { return {calls_, writable_, dropped_}; }

 private:
  struct Change {
    CallId id;
    std::string entry;
    bool live = false;
  };

  void push(Change change);
  void handle(std::vector<Change>& batch);

  CallFile file_;
  Changes unwritten_;
  std::chrono::steady_clock::time_point next_attempt_;
  std::atomic<std::size_t> calls_ = 0;
  std::atomic<bool> writable_ = true;
  std::atomic<std::uint64_t> dropped_ = 0;
  std::optional<BatchWorker<Change>> worker_;
};

}  // namespace varco::sbc::saved
