#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <variant>

#include "sbc/telemetry/batch_worker.hpp"
#include "sbc/telemetry/telemetry_settings.hpp"
#include "sbc/trace/call_pattern.hpp"
#include "sbc/trace/hep_sender.hpp"
#include "sbc/trace/trace_buffer.hpp"

namespace varco::sbc {

struct Trace {
  std::uint32_t id = 0;
  CallPattern pattern;
  WallTime expires;
};

// What the shards are to hand over.
struct TracePlan {
  std::vector<Trace> traces;
  bool every_message = false;  // for HEP or the debug log
};

struct TraceCounts {
  std::uint64_t dropped = 0;  // the queue was full
  std::uint64_t hep_sent = 0;
  std::uint64_t hep_failed = 0;
};

// Keeps the running traces, and takes messages to the buffer, the HEP collector and the debug log on a thread of its
// own. Thread-safe.
class Tracer {
 public:
  static constexpr std::size_t max_traces = 16;

  Tracer();

  void configure(const TraceSettings& settings, bool log_messages);

  // None if `max_traces` are running.
  std::optional<Trace> start(CallPattern pattern, WallTime expires);
  bool stop(std::uint32_t id);

  TracePlan plan() const;
  std::uint64_t plan_version() const { return plan_version_.load(std::memory_order_relaxed); }

  // A message for the buffer, and a message for HEP and the log, go separately: the first may be decided later.
  void keep(TracedMessage message);
  void describe(const CallSummary& call);
  void publish(TracedMessage message, std::string correlation_id);

  TraceBuffer& buffer() { return buffer_; }
  TraceCounts counts() const { return {dropped_, hep_.sent(), hep_.failed()}; }

 private:
  struct Published {
    TracedMessage message;
    std::string correlation_id;
  };
  using Job = std::variant<TracedMessage, CallSummary, Published>;

  void push(Job job, std::size_t bytes);
  void handle(std::vector<Job>& batch);

  mutable std::mutex mutex_;
  TraceSettings settings_;
  TracePlan plan_;
  std::uint32_t last_id_ = 0;
  std::atomic<std::uint64_t> plan_version_ = 0;

  TraceBuffer buffer_;
  HepSender hep_;
  std::atomic<std::uint64_t> dropped_ = 0;
  std::optional<BatchWorker<Job>> worker_;  // last, so that its thread ends first
};

}  // namespace varco::sbc
