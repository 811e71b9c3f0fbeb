#include "sbc/cluster/shared_calls.hpp"

#include <fmt/core.h>

#include <span>
#include <utility>

#include "sbc/log/log.hpp"
#include "sbc/saved/encoding.hpp"

namespace varco::sbc::cluster {
namespace {

// At 20 batches a second: 15 s of changes, and 20 minutes of ended calls.
constexpr int batches_kept = 300;
constexpr int lists_of_ended_kept = 24'000;
constexpr std::size_t batches_at_once = 20;

std::string key_of(const ClusterSettings& settings, std::string_view part) {
  return fmt::format("{}:{}:{}", settings.name, settings.node, part);
}

// A stream's item is its position, and then its one field's name and value.
std::string position_of(const Reply& item) { return item.items.empty() ? "" : item.items.front().text; }

std::optional<Batch> batch_in(const Reply& item) {
  const bool shaped = item.items.size() == 2 && item.items[1].items.size() == 2;
  auto batch = shaped ? saved::decode<Batch>(item.items[1].items[1].text) : std::nullopt;
  if (batch && batch->version == Batch{}.version) return batch;
  log::error("Redis holds changes that this release cannot read");
  return std::nullopt;
}

}  // namespace

SharedCalls::SharedCalls(const ClusterSettings& settings, std::chrono::seconds lifetime)
    : redis_(settings.redis, "calls"),
      calls_(key_of(settings, "calls")),
      ended_(key_of(settings, "ended")),
      changes_(key_of(settings, "changes")),
      lifetime_s_(std::to_string(lifetime.count())) {}

// The position comes first, so what changes while the rest is read is read again from the stream.
std::optional<Holdings> SharedCalls::load() {
  Holdings holdings;
  const auto last = redis_.run({{"XREVRANGE", changes_, "+", "-", "COUNT", "1"}}, Redis::Exchange::goes_on);
  if (!last || !load_live(holdings.live)) return std::nullopt;
  const auto ended = redis_.run({{"LRANGE", ended_, "0", "-1"}}, Redis::Exchange::goes_on);
  if (!ended) return std::nullopt;

  position_.clear();
  for (const Reply& item : last->front().items) {
    position_ = position_of(item);
    holdings.last = batch_in(item).value_or(Batch{});
  }
  for (const Reply& list : ended->front().items) {
    const auto calls = saved::decode<std::vector<CallId>>(list.text);
    if (calls) holdings.ended.insert(holdings.ended.end(), calls->begin(), calls->end());
  }
  return holdings;
}

bool SharedCalls::load_live(std::vector<LiveCall>& calls) {
  std::string cursor = "0";
  do {
    auto page = redis_.run({{"HSCAN", calls_, cursor, "COUNT", "1000"}}, Redis::Exchange::goes_on);
    if (!page || page->front().items.size() != 2) return false;
    cursor = page->front().items[0].text;
    Replies& fields = page->front().items[1].items;
    for (std::size_t at = 0; at + 1 < fields.size(); at += 2) {
      if (const auto id = saved::decode<CallId>(fields[at].text))
        calls.push_back({*id, std::move(fields[at + 1].text)});
    }
  } while (cursor != "0");
  return true;
}

std::optional<std::vector<Batch>> SharedCalls::exchange(const std::optional<Batch>& own) {
  std::vector<Batch> batches;
  std::vector<Command> commands = own ? commands_to_write(*own) : std::vector<Command>();
  for (bool more = true; more; commands.clear()) {
    commands.push_back(command_to_read());
    const auto replies = redis_.run(commands);
    if (!replies) return std::nullopt;
    std::span<const Reply> items = replies->back().items;
    more = items.size() == batches_at_once;
    // The last batch is read again: if it has gone, so may others.
    if (!position_.empty()) {
      if (items.empty() || position_of(items.front()) != position_) return std::nullopt;
      items = items.subspan(1);
    }
    for (const Reply& item : items) {
      position_ = position_of(item);
      if (auto batch = batch_in(item)) batches.push_back(std::move(*batch));
    }
  }
  return batches;
}

Command SharedCalls::command_to_read() const {
  return {"XRANGE", changes_, position_.empty() ? "-" : position_, "+", "COUNT", std::to_string(batches_at_once)};
}

std::vector<Command> SharedCalls::commands_to_write(const Batch& batch) const {
  std::vector<Command> commands{{"MULTI"}};
  if (!batch.live.empty()) {
    Command& set = commands.emplace_back(Command{"HSET", calls_});
    for (const auto& [id, entry] : batch.live) set.insert(set.end(), {saved::encode(id), entry});
  }
  if (!batch.ended.empty()) {
    Command& remove = commands.emplace_back(Command{"HDEL", calls_});
    for (const CallId id : batch.ended) remove.push_back(saved::encode(id));
    commands.push_back({"RPUSH", ended_, saved::encode(batch.ended)});
    commands.push_back({"LTRIM", ended_, std::to_string(-lists_of_ended_kept), "-1"});
  }
  commands.push_back({"XADD", changes_, "MAXLEN", std::to_string(batches_kept), "*", "batch", saved::encode(batch)});
  for (const std::string& key : {calls_, ended_, changes_}) commands.push_back({"EXPIRE", key, lifetime_s_});
  commands.push_back({"EXEC"});
  return commands;
}

}  // namespace varco::sbc::cluster
