#pragma once

#include <atomic>
#include <deque>
#include <mutex>

#include "sbc/records/record.hpp"
#include "sbc/records/record_files.hpp"
#include "sbc/telemetry/batch_worker.hpp"
#include "sbc/telemetry/telemetry.hpp"

namespace varco::sbc {

struct RecordStatus {
  std::uint64_t written = 0;
  std::uint64_t waiting = 0;  // in memory, for the disk to work again
  std::uint64_t dropped = 0;
  std::string error;  // empty while writing works
};

// Formats, writes and syncs call records on a thread of its own. Thread-safe.
class RecordWriter {
 public:
  static constexpr std::size_t default_backlog_bytes = 64 << 20;

  RecordWriter(std::unique_ptr<RecordFiles> files, Telemetry::RecordsStored stored,
               std::size_t backlog_bytes = default_backlog_bytes);
  ~RecordWriter();

  void configure(const RecordSettings& settings);
  void submit(Record record);
  RecordStatus status() const;

 private:
  struct Chunk {
    std::string lines;
    std::vector<CallId> calls;
  };

  void handle(const std::vector<Record>& batch);
  void add_to_backlog(const std::vector<Record>& batch, const RecordSettings& settings);
  void write_backlog(const RecordSettings& settings);
  void report(const std::string& error);

  std::unique_ptr<RecordFiles> files_;
  Telemetry::RecordsStored stored_;
  std::size_t backlog_limit_;
  std::deque<Chunk> backlog_;
  std::size_t backlog_bytes_ = 0;
  std::string spare_lines_;  // the memory of the last chunk, for the next
  std::chrono::steady_clock::time_point next_complaint_;

  std::atomic<std::uint64_t> written_ = 0;
  std::atomic<std::uint64_t> waiting_ = 0;
  std::atomic<std::uint64_t> dropped_ = 0;
  mutable std::mutex mutex_;  // for the next two
  RecordSettings settings_;
  std::string error_;

  std::optional<BatchWorker<Record>> worker_;
};

}  // namespace varco::sbc
