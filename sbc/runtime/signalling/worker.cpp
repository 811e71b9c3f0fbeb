#include "sbc/runtime/signalling/worker.hpp"

#include <boost/asio/post.hpp>
#include <ratio>
#include <utility>

#include "sbc/config/config.hpp"
#include "sbc/roaming/http_roaming_check.hpp"
#include "sbc/telemetry/telemetry.hpp"
#include "sip/message/message.hpp"

namespace varco::sbc {
namespace {

// Timers are run together on this grid, so that a thread wakes for them at most 50 times a second.
using TimerGrid = std::chrono::duration<std::int64_t, std::ratio<1, 50>>;

constexpr std::chrono::milliseconds longest_spell{2};
// Of the event loop. A TLS record that comes in parts takes several.
constexpr int rounds_for_a_read = 4;

}  // namespace

Instant instant_now() { return {std::chrono::steady_clock::now(), std::chrono::system_clock::now()}; }

Worker::Worker(boost::asio::io_context& io, const ShardIdentity& identity, std::shared_ptr<const Config> config,
               sip::Transports& transports, const SharedServices& services)
    : io_{io},
      roaming_{make_http_roaming_check(io)},
      config_{std::move(config)},
      now_{instant_now()},
      observer_{services.telemetry.make_observer()},
      outbox_{transports, sip::Outbox::Order::kept},
      refusals_{transports, sip::Outbox::Order::any},
      shard_{identity, config_,
             Services{outbox_, services.relay, services.admission, services.health, observer_, services.numbers, *this,
                      services.store},
             now_},
      shedder_{config_, refusals_, observer_,
               std::random_device{}() * (std::uint64_t{1} << 32U) + std::random_device{}()},
      timer_{io} {
  finish();
}

bool Worker::try_receive(const sip::Path& path, std::string_view bytes, Instant now) {
  if (has_work_) return false;
  const std::unique_lock lock{shard_mutex_, std::try_to_lock};
  if (!lock) return false;
  advance(now);
  deliver(path, bytes);
  return true;
}

void Worker::finish_receiving() {
  if (const std::unique_lock lock{shard_mutex_, std::try_to_lock}; lock) return finish();
  boost::asio::post(io_, [this] { visit([](Shard&, Instant) {}); });
}

bool Worker::enqueue(std::size_t source, Arrival arrival) {
  const std::lock_guard lock{inbox_mutex_};
  if (inbox_.push(source, std::move(arrival))) return !has_work_.exchange(true);
  ++messages_dropped_;
  return false;
}

void Worker::wake() {
  boost::asio::post(io_, [this] { work(); });
}

bool Worker::is_crowded(std::size_t source) {
  if (!has_work_) return false;
  const std::lock_guard lock{inbox_mutex_};
  return inbox_.is_crowded(source);
}

void Worker::give_way() { rounds_to_give_ = rounds_for_a_read; }

// A short spell at a time, so that the thread reads its sockets and runs its timers in between. That also keeps the
// backlog of an overload here, where it is measured and sorted, and not in the kernel.
// Connections with a backlog get about as long between two spells.
void Worker::work() {
  if (rounds_to_give_ > 0 && std::chrono::steady_clock::now() < giving_way_until_) {
    --rounds_to_give_;
    return wake();
  }
  const std::lock_guard lock{shard_mutex_};
  advance(instant_now());
  const SteadyTime until = now_.steady + longest_spell;
  bool more = take_turn();
  for (; more && now_.steady < until; more = take_turn()) advance(instant_now());
  finish();
  giving_way_until_ = std::chrono::steady_clock::now() + longest_spell;
  if (more) wake();
}

// False if it has emptied the inbox.
bool Worker::take_turn() {
  std::unique_lock inbox_lock{inbox_mutex_};
  const Turn turn = inbox_.take_turn(now_.steady, config_->overload.queue_delay);
  const bool more = !inbox_.empty();
  has_work_ = more;
  inbox_lock.unlock();

  for (const Arrival& arrival : turn.urgent) deliver(arrival.path, arrival.bytes);
  for (const Arrival& arrival : turn.shed) {
    if (!shed(arrival.path, arrival.bytes)) shard_.receive(arrival.path, arrival.bytes, now_);
  }
  for (const Arrival& arrival : turn.served) deliver(arrival.path, arrival.bytes);
  return more;
}

void Worker::deliver(const sip::Path& path, std::string_view bytes) {
  if (bytes.starts_with("INVITE ") && shedder_.has_shed(bytes) && shed(path, bytes)) return;
  shard_.receive(path, bytes, now_);
}

bool Worker::shed(const sip::Path& path, std::string_view invite) {
  return !shard_.has_call(sip::call_id_of(invite)) && shedder_.shed(path, invite, now_.wall);
}

// A time that was read before the lock was taken may be older than the shard's own.
void Worker::advance(Instant now) {
  if (now.steady > now_.steady) now_ = now;
}

// Refusals first: a CANCEL's answer must not overtake that of its INVITE.
void Worker::finish() {
  refusals_.flush();
  outbox_.flush();
  arm_timer();
}

// A deadline that has moved later is left alone: one early wake-up is cheaper than a system call for each message.
void Worker::arm_timer() {
  const auto deadline = shard_.next_deadline();
  if (!deadline) return;
  const SteadyTime due = std::chrono::ceil<TimerGrid>(*deadline);
  if (due >= timer_due_) return;
  timer_due_ = due;
  timer_.expires_at(due);
  timer_.async_wait([this](const boost::system::error_code& cancelled) {
    if (cancelled) return;
    visit([this](Shard& shard, Instant now) {
      timer_due_ = SteadyTime::max();
      shard.run_timers(now);
    });
  });
}

void Worker::visit(const std::function<void(Shard&, Instant)>& visitor) {
  const std::lock_guard lock{shard_mutex_};
  finish();  // the visitor may silence the shard
  advance(instant_now());
  visitor(shard_, now_);
  finish();
}

void Worker::reconfigure(std::shared_ptr<const Config> config) {
  visit([&](Shard& shard, Instant now) {
    config_ = std::move(config);
    shard.reconfigure(config_, now);
    shedder_.reconfigure(config_);
  });
}

// The check belongs to the worker's own thread, and the shard may be running on another.
void Worker::ask(const RoamingSettings& settings, const policies::GlobalNumber& caller, Done done) {
  boost::asio::post(io_, [this, settings, caller, done = std::move(done)] {
    roaming_->ask(settings, caller, [this, done](policies::RoamingAnswer answer) {
      visit([&](Shard& shard, Instant now) {
        shard.run_timers(now);
        done(std::move(answer));
      });
    });
  });
}

ShardStatus Worker::status() {
  const std::lock_guard lock{shard_mutex_};
  const std::lock_guard inbox_lock{inbox_mutex_};
  const SteadyTime now = std::chrono::steady_clock::now();
  return {shard_.load(), inbox_.longest_recent_wait(now), shedder_.calls_shed(), messages_dropped_,
          inbox_.shedding(now)};
}

bool Worker::shedding() {
  const std::lock_guard lock{inbox_mutex_};
  return inbox_.shedding(std::chrono::steady_clock::now());
}

}  // namespace varco::sbc
