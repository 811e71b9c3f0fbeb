#include "sbc/trace/trace_buffer.hpp"

#include <algorithm>

namespace varco::sbc {
namespace {

std::size_t cost_of(const TracedMessage& message) { return sizeof message + message.bytes.size(); }

}  // namespace

void TraceBuffer::set_capacity(std::size_t bytes) {
  const std::lock_guard lock(mutex_);
  capacity_ = bytes;
  evict();
}

void TraceBuffer::add(TracedMessage message) {
  const std::lock_guard lock(mutex_);
  TracedCall& call = calls_[message.call];
  if (call.messages++ == 0) {
    call.summary.id = message.call;
    (message.sent ? call.summary.out : call.summary.in).peer = message.peer;
    call.opening = message.bytes.substr(0, std::min<std::size_t>(message.bytes.find(' '), 12));
    call.first_seen = message.time;
    bytes_ += sizeof call;
  }
  bytes_ += cost_of(message);
  messages_.push_back(std::make_shared<const TracedMessage>(std::move(message)));
  evict();
}

void TraceBuffer::evict() {
  while (bytes_ > capacity_) {
    const TracedMessage& oldest = *messages_.front();
    const auto call = calls_.find(oldest.call);
    if (--call->second.messages == 0) {
      calls_.erase(call);
      bytes_ -= sizeof(TracedCall);
    }
    bytes_ -= cost_of(oldest);
    messages_.pop_front();
  }
}

void TraceBuffer::describe(CallSummary call) {
  const std::lock_guard lock(mutex_);
  if (const auto traced = calls_.find(call.id); traced != calls_.end()) traced->second.summary = std::move(call);
}

void TraceBuffer::clear() {
  const std::lock_guard lock(mutex_);
  messages_.clear();
  calls_.clear();
  bytes_ = 0;
}

std::vector<TracedCall> TraceBuffer::calls(std::size_t limit) const {
  const std::lock_guard lock(mutex_);
  std::vector<const TracedCall*> order;
  order.reserve(calls_.size());
  for (const auto& entry : calls_) order.push_back(&entry.second);
  std::ranges::sort(order, std::greater{}, &TracedCall::first_seen);
  order.resize(std::min(limit, order.size()));

  std::vector<TracedCall> newest;
  newest.reserve(order.size());
  for (const TracedCall* call : order) newest.push_back(*call);
  return newest;
}

CallSummary TraceBuffer::summary(CallId call) const {
  const std::lock_guard lock(mutex_);
  const auto traced = calls_.find(call);
  return traced == calls_.end() ? CallSummary{} : traced->second.summary;
}

TracedMessages TraceBuffer::messages(std::optional<CallId> call) const {
  TracedMessages found;
  {
    const std::lock_guard lock(mutex_);
    std::ranges::copy_if(messages_, std::back_inserter(found),
                         [&](const auto& message) { return !call || message->call == *call; });
  }
  std::ranges::stable_sort(found, {}, [](const auto& message) { return message->time; });
  return found;
}

std::size_t TraceBuffer::bytes() const {
  const std::lock_guard lock(mutex_);
  return bytes_;
}

}  // namespace varco::sbc
