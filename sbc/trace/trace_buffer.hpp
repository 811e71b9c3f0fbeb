#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <optional>

#include "sbc/trace/traced_message.hpp"

namespace varco::sbc {

// A call in the buffer, or an exchange outside calls.
struct TracedCall {
  CallSummary summary;  // as last told; only its id and incoming peer if it is no call
  std::string opening;  // the first word of its first message
  WallTime first_seen;
  std::size_t messages = 0;
};

// The newest traced messages, up to a number of bytes. Thread-safe.
class TraceBuffer {
 public:
  void set_capacity(std::size_t bytes);
  void add(TracedMessage message);
  // Ignored for a call without messages here.
  void describe(CallSummary call);
  void clear();

  std::vector<TracedCall> calls(std::size_t limit) const;  // newest first
  CallSummary summary(CallId call) const;                  // empty for a call without messages here
  TracedMessages messages(std::optional<CallId> call) const;
  std::size_t bytes() const;

 private:
  void evict();

  mutable std::mutex mutex_;
  std::size_t capacity_ = 0;
  std::size_t bytes_ = 0;
  std::deque<std::shared_ptr<const TracedMessage>> messages_;
  std::map<CallId, TracedCall> calls_;
};

}  // namespace varco::sbc
