#include "sbc/trace/tracer.hpp"

#include "sbc/log/log.hpp"
#include "sbc/log/text.hpp"
#include "sbc/trace/capture_formats.hpp"
#include "sbc/trace/reading.hpp"

namespace varco::sbc {
namespace {

void log_message(const TracedMessage& message) {
  const MessageReading reading = read_message(message.bytes);
  std::vector<log::Field> fields{{"call", hex_id(message.call)},
                                 {"peer", message.peer},
                                 {"address", sip::to_string(message.path.remote)},
                                 {"message", reading.label}};
  if (reading.isup) fields.emplace_back("isup", reading.isup->line());
  log::write(log::Level::debug, message.sent ? "message sent" : "message received", fields);
}

}  // namespace

Tracer::Tracer() {
  buffer_.set_capacity(std::size_t{settings_.buffer_mb} << 20);
  worker_.emplace(BatchWorker<Job>::Limits{.bytes = 16 << 20, .linger = std::chrono::milliseconds(5)},
                  [this](std::vector<Job>& batch) { handle(batch); });
}

void Tracer::configure(const TraceSettings& settings, bool log_messages) {
  buffer_.set_capacity(std::size_t{settings.buffer_mb} << 20);
  const std::lock_guard lock(mutex_);
  settings_ = settings;
  plan_.every_message = log_messages || settings.hep_collector;
  ++plan_version_;
}

std::optional<Trace> Tracer::start(CallPattern pattern, WallTime expires) {
  const std::lock_guard lock(mutex_);
  if (plan_.traces.size() >= max_traces) return std::nullopt;
  ++plan_version_;
  return plan_.traces.emplace_back(Trace{++last_id_, std::move(pattern), expires});
}

bool Tracer::stop(std::uint32_t id) {
  const std::lock_guard lock(mutex_);
  ++plan_version_;
  return std::erase_if(plan_.traces, [&](const Trace& trace) { return trace.id == id; }) != 0;
}

TracePlan Tracer::plan() const {
  const std::lock_guard lock(mutex_);
  return plan_;
}

void Tracer::push(Job job, std::size_t bytes) {
  if (!worker_->push(std::move(job), sizeof(Job) + bytes)) ++dropped_;
}

void Tracer::keep(TracedMessage message) {
  const std::size_t bytes = message.bytes.size();
  push(std::move(message), bytes);
}

void Tracer::describe(const CallSummary& call) { push(call, call.reason.size()); }

void Tracer::publish(TracedMessage message, std::string correlation_id) {
  const std::size_t bytes = message.bytes.size();
  push(Published{std::move(message), std::move(correlation_id)}, bytes);
}

void Tracer::handle(std::vector<Job>& batch) {
  std::unique_lock lock(mutex_);
  const WallTime now = std::chrono::system_clock::now();
  if (std::erase_if(plan_.traces, [&](const Trace& trace) { return trace.expires <= now; }) != 0) ++plan_version_;
  const TraceSettings settings = settings_;
  lock.unlock();

  for (Job& job : batch) {
    if (auto* message = std::get_if<TracedMessage>(&job)) {
      buffer_.add(std::move(*message));
    } else if (auto* call = std::get_if<CallSummary>(&job)) {
      buffer_.describe(std::move(*call));
    } else if (const auto* published = std::get_if<Published>(&job)) {
      if (const auto& collector = settings.hep_collector) {
        hep_.send(*collector, to_hep(published->message, published->correlation_id, settings));
      }
      if (log::enabled(log::Level::debug)) log_message(published->message);
    }
  }
}

}  // namespace varco::sbc
