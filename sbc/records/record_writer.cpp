#include "sbc/records/record_writer.hpp"

#include "sbc/log/log.hpp"

namespace varco::sbc {
namespace {

constexpr BatchWorker<Record>::Limits record_queue{
    .bytes = 64 << 20, .linger = std::chrono::milliseconds(200), .batch_bytes = 512 << 10};
constexpr std::chrono::seconds complaint_interval{10};
constexpr std::size_t joined_chunk_bytes = 256 << 10;
constexpr std::size_t most_spare_bytes = 2 << 20;

std::size_t bytes_held_by(const CallSummary& call) {
  const auto leg = [](const LegSummary& l) { return l.sip_call_id.size() + l.called.size() + l.calling.size(); };
  return sizeof(Record) + leg(call.in) + leg(call.out) + call.reason.size();
}

// What a record must leave free of a queue. A flood of refusals may take only half, so that it costs no call its
// record.
std::size_t spare_for_others(const Record& record, std::size_t limit) {
  return record.outcome == Outcome::refused && !record.call.emergency ? limit / 2 : 0;
}

}  // namespace

RecordWriter::RecordWriter(std::unique_ptr<RecordFiles> files, Telemetry::RecordsStored stored,
                           std::size_t backlog_bytes)
    : files_(std::move(files)), stored_(std::move(stored)), backlog_limit_(backlog_bytes) {
  worker_.emplace(record_queue, [this](const std::vector<Record>& batch) { handle(batch); });
}

RecordWriter::~RecordWriter() {
  worker_.reset();
  if (waiting_ != 0) log::error("call records lost at stop", {{"records", waiting_.load()}, {"error", error_}});
}

void RecordWriter::configure(const RecordSettings& settings) {
  const std::lock_guard lock(mutex_);
  settings_ = settings;
}

void RecordWriter::submit(Record record) {
  const std::size_t bytes = bytes_held_by(record.call);
  const std::size_t spare = spare_for_others(record, record_queue.bytes);
  if (worker_->push(std::move(record), bytes, spare)) return;
  log::error("call record dropped", {{"why", "the disk does not keep up"}, {"dropped", ++dropped_}});
}

RecordStatus RecordWriter::status() const {
  const std::lock_guard lock(mutex_);
  return {written_, waiting_, dropped_, error_};
}

void RecordWriter::handle(const std::vector<Record>& batch) {
  std::unique_lock lock(mutex_);
  const RecordSettings settings = settings_;
  lock.unlock();

  files_->rotate(settings, std::chrono::system_clock::now());
  if (!batch.empty()) add_to_backlog(batch, settings);
  if (!backlog_.empty()) write_backlog(settings);
}

void RecordWriter::add_to_backlog(const std::vector<Record>& batch, const RecordSettings& settings) {
  Chunk chunk{std::move(spare_lines_), {}};
  chunk.lines.clear();
  for (const Record& record : batch) {
    if (backlog_bytes_ + chunk.lines.size() + spare_for_others(record, backlog_limit_) >= backlog_limit_) continue;
    if (settings.enabled) append_record(chunk.lines, record);
    chunk.calls.push_back(record.call.id);
  }
  dropped_ += batch.size() - chunk.calls.size();
  if (chunk.calls.empty()) return;
  if (!settings.enabled) {
    if (stored_) stored_(chunk.calls);
    return;
  }
  backlog_bytes_ += chunk.lines.size();
  waiting_ += chunk.calls.size();
  if (backlog_.empty()) return backlog_.push_back(std::move(chunk));
  // Each chunk costs a sync, so a long backlog goes out in few of them.
  Chunk& last = backlog_.back();
  if (last.lines.size() < joined_chunk_bytes) {
    last.lines += chunk.lines;
    last.calls.insert(last.calls.end(), chunk.calls.begin(), chunk.calls.end());
  } else {
    last.lines.shrink_to_fit();
    backlog_.push_back(std::move(chunk));
  }
}

void RecordWriter::write_backlog(const RecordSettings& settings) {
  while (!backlog_.empty()) {
    Chunk& chunk = backlog_.front();
    const WallTime now = std::chrono::system_clock::now();
    if (const auto appended = files_->append(chunk.lines, now); !appended) return report(appended.error());
    written_ += chunk.calls.size();
    waiting_ -= chunk.calls.size();
    backlog_bytes_ -= chunk.lines.size();
    if (stored_) stored_(chunk.calls);
    if (chunk.lines.capacity() <= most_spare_bytes) spare_lines_ = std::move(chunk.lines);
    backlog_.pop_front();
    files_->rotate(settings, now);
  }
  report("");
}

void RecordWriter::report(const std::string& error) {
  std::unique_lock lock(mutex_);
  const bool failed_before = !std::exchange(error_, error).empty();
  lock.unlock();

  const auto now = std::chrono::steady_clock::now();
  if (error.empty()) {
    if (failed_before) log::info("call records are written again", {{"dropped", dropped_.load()}});
  } else if (!failed_before || now >= next_complaint_) {
    next_complaint_ = now + complaint_interval;
    log::error("call records cannot be written",
               {{"error", error}, {"waiting", waiting_.load()}, {"dropped", dropped_.load()}});
  }
}

}  // namespace varco::sbc
