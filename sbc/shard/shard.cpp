#include "sbc/shard/shard.hpp"

#include <fmt/format.h>

#include <array>
#include <set>
#include <utility>

#include "sbc/call/call_id.hpp"
#include "sbc/call/capabilities.hpp"
#include "sbc/call/observer.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/config/config.hpp"
#include "sbc/peers/prober.hpp"
#include "sbc/shard/call_table.hpp"
#include "sbc/shard/held_messages.hpp"
#include "sbc/shard/outside_calls.hpp"

namespace varco::sbc {
namespace {

// Telling every leg of a failed path takes time, and a dead peer fails once for each message.
constexpr sip::Duration least_time_between_failure_rounds{100};

}  // namespace

std::size_t shard_of(std::string_view call_id, std::size_t shards) { return shard_key(call_id).value % shards; }

class Shard::Core {
 public:
  Core(const ShardIdentity& identity, const Services& services, Instant now)
      : environment{services, sip::TimerQueue(now.steady), sip::Ids(identity.seed), table, now.wall},
        stateless_tag_(environment.ids.token()),
        failure_round_(environment.timers),
        probes_peers_(identity.index == 0) {
    if (probes_peers_) prober_.emplace(environment);
  }
  ~Core() { table.clear(); }

  // Runs `event` at `now`, after the timers that are due.
  template <typename Event>
  void at(Instant now, Event event) {
    environment.wall = now.wall;
    environment.timers.advance_to(now.steady);
    table.review();
    event();
    table.review();
  }

  void configure(std::shared_ptr<const Config> next) {
    config = std::move(next);
    if (prober_) prober_->configure(config);
  }

  // No timer runs first: it might send.
  void stand_by(Instant now) {
    standby_ = true;
    environment.wall = now.wall;
    for (const auto& [key, call] : table.calls()) call->hand_over();
    table.clear();
    if (prober_) prober_->configure(std::make_shared<const Config>());  // which puts every address back in service
    prober_.reset();
  }

  void take_charge() {
    if (std::exchange(standby_, false) && probes_peers_) prober_.emplace(environment).configure(config);
    for (const HeldMessages::Message& message : held_.take(environment.now())) {
      receive(message.path, message.bytes);
      table.review();
    }
  }

  void receive(const sip::Path& path, std::string_view bytes) {
    if (standby_) {
      if (path.transport != sip::Transport::udp) held_.hold(path, bytes, environment.now());
      return;
    }
    auto message = sip::parse(bytes);
    // A call's own legs come first: their peers may have left the configuration since it began.
    if (Leg* leg = message ? table.leg_for(*message, path) : nullptr) return leg->receive(std::move(*message), path);
    if (message && message->is_response() && prober_ && prober_->on_response(*message, path)) return;

    Observer& observer = environment.services.observer;
    const Peer* peer = config->peer_of(path);
    if (peer == nullptr) return observer.message_from_stranger(path);
    const bool invite = message && message->is_request() && message->method() == sip::Method::invite;
    if (invite && message->to().tag.empty()) return on_invite(*peer, std::move(*message), path);

    observer.message(Observer::Direction::received, path, peer->name, bytes, nullptr);
    if (!message) return on_malformed(*peer, bytes, message.error(), path);
    if (message->is_response()) return;  // RFC 6026 §7.3
    if (auto response = answer_outside_calls(*peer, *message)) reply(*peer, *message, path, std::move(*response));
  }

  void on_transport_error(const sip::Path& path) {
    failed_paths_.insert(path);
    if (!failure_round_.running()) report_failed_paths();
  }

  CallTable table;
  Environment environment;
  std::shared_ptr<const Config> config;

 private:
  void on_invite(const Peer& peer, sip::Message invite, const sip::Path& path) {
    if (table.legs_with(invite.call_id()) < CallTable::max_legs_per_call_id && !table.is_merged(invite)) {
      return table.open(environment, config).begin(peer, std::move(invite), path);
    }
    environment.services.observer.message(Observer::Direction::received, path, peer.name, invite.raw(), nullptr);
    reply(peer, invite, path, policies::own_failure(party_of(peer), 482, cause::exchange_routing_error));
  }

  void on_malformed(const Peer& peer, std::string_view bytes, const sip::ParseError& error, const sip::Path& path) {
    const auto why = refusal(error.status, cause::invalid_message, "RFC 3261 25", std::string(error.reason));
    const auto& request = error.request;
    const bool first_invite = request && request->method() == sip::Method::invite && request->to().tag.empty();
    auto content = policies::own_failure(party_of(peer), why.status, why.cause, first_invite);
    const int status = content.status;
    if (request) reply(peer, *request, path, std::move(content), error.reason);
    if (first_invite) return report_attempt(peer, bytes, status, why);
    environment.services.observer.rule_broken(peer.name, {why.rule, why.reason}, nullptr);
  }

  // An INVITE that is refused without a transaction is a call attempt too, but its repeats are not.
  void report_attempt(const Peer& peer, std::string_view invite, int status, const policies::Refusal& why) {
    const std::size_t hash = std::hash<std::string_view>{}(invite);
    if (std::exchange(reported_[hash % reported_.size()], hash) == hash) return;
    const CallSummary call{.id = {environment.ids.number()},
                           .in = {.peer = peer.name, .sip_call_id = std::string(sip::call_id_of(invite))},
                           .started = environment.wall,
                           .status = status};
    environment.services.observer.call_refused(call, why);
  }

  void reply(const Peer& peer, const sip::Message& request, const sip::Path& arrival, policies::Content content,
             std::string_view reason = {}) {
    auto writer = sip::Writer::response(request, arrival, content.status, reason, stateless_tag_);
    const std::string response = finish_message(writer, {std::move(content)});
    const sip::Path path = sip::response_path(request, arrival);
    environment.services.network.send(path, response);
    environment.services.observer.message(Observer::Direction::sent, path, peer.name, response, nullptr);
  }

  void report_failed_paths() {
    if (failed_paths_.empty()) return;
    failure_round_.start(least_time_between_failure_rounds, [this] { report_failed_paths(); });
    // A leg that fails over adds another to the table.
    std::vector<Leg*> busy;
    table.for_each_leg([&](Leg& leg) {
      if (leg.transactions().size() != 0) busy.push_back(&leg);
    });
    for (const sip::Path& path : std::exchange(failed_paths_, {})) {
      for (Leg* leg : busy) leg->on_transport_error(path);
      if (prober_) prober_->on_transport_error(path);
    }
  }

  std::optional<Prober> prober_;
  HeldMessages held_;
  std::string stateless_tag_;
  std::array<std::size_t, 256> reported_{};
  std::set<sip::Path> failed_paths_;
  sip::Timer failure_round_;
  bool probes_peers_;
  bool standby_ = false;
};

Shard::Shard(const ShardIdentity& identity, std::shared_ptr<const Config> config, const Services& services, Instant now)
    : core_(std::make_unique<Core>(identity, services, now)) {
  core_->configure(std::move(config));
}

Shard::~Shard() = default;

void Shard::receive(const sip::Path& path, std::string_view bytes, Instant now) {
  core_->at(now, [&] { core_->receive(path, bytes); });
}

void Shard::transport_failed(const sip::Path& path, Instant now) {
  core_->at(now, [&] { core_->on_transport_error(path); });
}

void Shard::run_timers(Instant now) {
  core_->at(now, [] {});
}

std::optional<SteadyTime> Shard::next_deadline() const {
  // A service's callback has run since the last event.
  if (core_->table.reviews_due()) return core_->environment.now();
  return core_->environment.timers.next_deadline();
}

void Shard::reconfigure(std::shared_ptr<const Config> config, Instant now) {
  core_->at(now, [&] { core_->configure(std::move(config)); });
}

std::vector<CallSummary> Shard::active_calls(const CallFilter& wanted, std::size_t limit) const {
  std::vector<CallSummary> found;
  for (const auto& [key, call] : core_->table.calls()) {
    if (found.size() == limit) break;
    if (call->active() && (!wanted || wanted(call->summary()))) found.push_back(call->summary());
  }
  return found;
}

bool Shard::has_call(std::string_view call_id) const { return core_->table.legs_with(call_id) != 0; }

ShardLoad Shard::load() const {
  ShardLoad load{.calls = core_->table.calls().size(), .timers = core_->environment.timers.size()};
  core_->table.for_each_leg([&](Leg& leg) { load.transactions += leg.transactions().size(); });
  return load;
}

void Shard::release_calls(Instant now) {
  core_->at(now, [&] {
    for (const auto& [key, call] : core_->table.calls()) {
      call->release(refusal(503, cause::temporary_failure, "release", "the operator released every call"));
    }
  });
}

bool Shard::restore(SavedCall saved, Instant now) {
  bool restored = false;
  core_->at(now, [&] { restored = core_->table.open(core_->environment, core_->config).restore(std::move(saved)); });
  return restored;
}

void Shard::release_saved(SavedCall saved, Instant now) {
  core_->at(now, [&] {
    Call& call = core_->table.open(core_->environment, core_->config);
    call.restore(std::move(saved));
    call.release(refusal(500, cause::temporary_failure, "orphan_lifetime_s", "the border was down for too long"));
  });
}

void Shard::release_unanswered(Instant now) {
  core_->at(now, [&] {
    for (const auto& [key, call] : core_->table.calls()) {
      call->renegotiation().abandon();
      if (call->phase() >= Call::Phase::answered) continue;
      call->release(refusal(503, cause::temporary_failure, "stop", "the border stopped before the answer"));
    }
  });
}

bool Shard::hand_over(const CallSummary& call) {
  Call* held = core_->table.answered_call(call);
  if (held == nullptr) return false;
  held->hand_over();
  core_->table.destroy(*held);
  return true;
}

std::vector<CallId> Shard::stand_by(Instant now) {
  std::vector<CallId> answered;
  for (const auto& [key, call] : core_->table.calls()) {
    if (call->phase() == Call::Phase::answered) answered.push_back(call->summary().id);
  }
  core_->stand_by(now);
  return answered;
}

void Shard::take_charge(Instant now) {
  core_->at(now, [&] { core_->take_charge(); });
}

}  // namespace varco::sbc
