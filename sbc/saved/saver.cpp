#include "sbc/saved/saver.hpp"

#include <utility>

#include "sbc/log/log.hpp"

namespace varco::sbc::saved {
namespace {

constexpr std::size_t queue_bytes = std::size_t{256} << 20U;
constexpr std::chrono::seconds pause_after_failure{1};

}  // namespace

Saver::Saver(std::filesystem::path file, Changes first) : file_(std::move(file)), unwritten_(std::move(first)) {
  worker_.emplace(BatchWorker<Change>::Limits{queue_bytes, batch_time},
                  [this](std::vector<Change>& batch) { handle(batch); });
}

void Saver::save(CallId id, std::string entry) { push({id, std::move(entry), true}); }

void Saver::end(CallId id, std::string entry) { push({id, std::move(entry)}); }

void Saver::remove(std::span<const CallId> calls) {
  for (const CallId id : calls) push({id});
}

void Saver::push(Change change) {
  const std::size_t bytes = sizeof change + change.entry.capacity();
  if (worker_->push(std::move(change), bytes)) return;
  log::error("a call's change is not saved", {{"why", "the disk does not keep up"}, {"dropped", ++dropped_}});
}

void Saver::handle(std::vector<Change>& batch) {
  for (Change& change : batch) {
    // A call that ends before it was written need never be, unless the previous process's file still has it.
    const bool stored = file_.has(change.id) || (!file_.in_place() && writable_ && unwritten_.contains(change.id));
    if (change.live || stored) {
      unwritten_.insert_or_assign(change.id, std::move(change.entry));
    } else {
      unwritten_.erase(change.id);
    }
  }
  if (unwritten_.empty() && file_.in_place()) {
    if (file_.size() != 0) file_.touch();
    return;
  }
  const auto now = std::chrono::steady_clock::now();
  if (now < next_attempt_) return;
  const auto committed = file_.commit(unwritten_);
  const bool was_writable = writable_.exchange(committed.has_value());
  if (committed) {
    unwritten_.clear();
    calls_ = file_.size();
    if (!was_writable) log::info("calls are saved again");
  } else {
    next_attempt_ = now + pause_after_failure;
    if (was_writable) log::error("calls cannot be saved: a restart would lose them", {{"error", committed.error()}});
  }
}

}  // namespace varco::sbc::saved
