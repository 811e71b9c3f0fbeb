#pragma once

#include <atomic>
#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>
#include <functional>
#include <memory>
#include <mutex>
#include <string_view>

#include "sbc/overload/inbox.hpp"
#include "sbc/overload/shedder.hpp"
#include "sbc/roaming/roaming_check.hpp"
#include "sbc/runtime/signalling/signalling.hpp"
#include "sbc/shard/shard.hpp"
#include "sip/transport/outbox.hpp"

namespace varco::sbc {

// One shard with its inbox and its timer, both served by the thread that runs `io`. Another thread may enter the shard
// while that one is not in it: a lock that is free costs far less than waking a thread.
class Worker final : private RoamingCheck {
 public:
  Worker(boost::asio::io_context& io, const ShardIdentity& identity, std::shared_ptr<const Config> config,
         sip::Transports& transports, const SharedServices& services);

  // These five are for the one thread that reads the sockets.
  // Runs the shard on that thread, unless the shard is busy or earlier messages are waiting.
  bool try_receive(const sip::Path& path, std::string_view bytes, Instant now);
  // Sends what that has made. Call it at the end of the batch.
  void finish_receiving();
  // True if the worker needs a `wake`, which can wait until the batch has been sorted.
  bool enqueue(std::size_t source, Arrival arrival);
  void wake();
  bool is_crowded(std::size_t source);

  // Lets the next read or write go before the next spell of work. Only for the worker's own thread.
  void give_way();

  void visit(const std::function<void(Shard&, Instant)>& visitor);
  void reconfigure(std::shared_ptr<const Config> config);
  ShardStatus status();
  bool shedding();

 private:
  void ask(const RoamingSettings& settings, const policies::GlobalNumber& caller, Done done) override;

  void work();
  // The rest need `shard_mutex_`.
  bool take_turn();
  void deliver(const sip::Path& path, std::string_view bytes);
  bool shed(const sip::Path& path, std::string_view invite);
  void advance(Instant now);
  void finish();
  void arm_timer();

  boost::asio::io_context& io_;
  std::unique_ptr<RoamingCheck> roaming_;
  int rounds_to_give_ = 0;
  SteadyTime giving_way_until_;

  std::mutex shard_mutex_;  // taken before `inbox_mutex_`
  std::shared_ptr<const Config> config_;
  Instant now_;
  Observer& observer_;
  sip::Outbox outbox_;
  sip::Outbox refusals_;
  Shard shard_;
  Shedder shedder_;
  boost::asio::steady_timer timer_;
  SteadyTime timer_due_ = SteadyTime::max();

  std::mutex inbox_mutex_;
  Inbox inbox_;
  std::uint64_t messages_dropped_ = 0;
  std::atomic<bool> has_work_ = false;  // from the first message in the inbox until the last has been taken
};

Instant instant_now();

}  // namespace varco::sbc
