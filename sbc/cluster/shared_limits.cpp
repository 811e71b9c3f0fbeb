#include "sbc/cluster/shared_limits.hpp"

#include <random>
#include <utility>

#include "sbc/cluster/ticker.hpp"
#include "sbc/log/log.hpp"

namespace varco::sbc::cluster {

SharedLimits::SharedLimits(const ClusterSettings& settings, Ledger& ledger, std::function<bool()> is_active)
    : key_(settings.name + ":usage"),
      node_(settings.node),
      ledger_(ledger),
      is_active_(std::move(is_active)),
      redis_(settings.redis, "limits"),
      serial_(std::random_device{}()),
      thread_(start_ticker("varco-limits", std::chrono::milliseconds{100}, [this] { swap_reports(); })) {}

void SharedLimits::swap_reports() {
  std::vector<Command> commands;
  for (std::string& node : std::exchange(dead_, {})) commands.push_back({"HDEL", key_, std::move(node)});
  if (is_active_()) {
    commands.push_back({"HSET", key_, node_, usage_report(ledger_.usage(std::chrono::steady_clock::now()), ++serial_)});
  }
  commands.push_back({"HGETALL", key_});
  const auto replies = redis_.run(commands);

  const auto now = std::chrono::steady_clock::now();
  const std::lock_guard lock(mutex_);
  if (replies) {
    const Replies& fields = replies->back().items;
    for (std::size_t at = 0; at + 1 < fields.size(); at += 2) {
      if (fields[at].text != node_) others_.hear(fields[at].text, fields[at + 1].text, now);
    }
  }
  dead_ = others_.expire(now);
  for (const std::string& node : dead_) log::warning("a node is silent: its calls no longer count", {{"node", node}});
  ledger_.set_usage_elsewhere(others_.usage());
}

OtherNodes SharedLimits::others() const {
  const std::lock_guard lock(mutex_);
  return others_;
}

}  // namespace varco::sbc::cluster
