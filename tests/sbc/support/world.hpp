#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sbc/admission/admission.hpp"
#include "sbc/call/observer.hpp"
#include "sbc/call/saved_call.hpp"
#include "sbc/numbers/number_database.hpp"
#include "sbc/peers/peer_health.hpp"
#include "sbc/roaming/roaming_check.hpp"
#include "sbc/shard/shard.hpp"
#include "sip/net/network.hpp"
#include "sip/timer/timer.hpp"
#include "tests/sbc/support/fake_relay.hpp"

namespace varco::sbc::test {

// JSON members to add to the test configuration, such as R"("prack": false)".
struct Settings {
  std::string core;
  std::string beta;
  std::string top;
  std::string beta_addresses = R"("198.51.100.2:5060")";
  std::string default_route = R"("beta")";
  std::string keepalive_s = "0";
};

// Our core at 192.0.2.2; beta, gamma and the foreign carrier world at 198.51.100.2, .3 and .4.
std::shared_ptr<const Config> make_config(const Settings& settings = {});

// Everything that a border told its observer and its store.
struct Journal final : Observer, CallStore {
  std::size_t started = 0;
  std::size_t answered = 0;
  std::size_t strangers = 0;
  std::vector<CallSummary> records;  // ended or refused
  std::vector<std::string> failovers;
  std::vector<std::string> broken_rules;
  std::map<CallId, SavedCall> saved;
  bool doubting = false;

  void call_started(const CallSummary&) override { ++started; }
  void call_restored(const CallSummary&) override {}
  void call_answered(const CallSummary&) override { ++answered; }
  void call_ended(const CallSummary& call, const MediaReport&) override { records.push_back(call); }
  void call_handed_over(const CallSummary&) override {}
  void call_refused(const CallSummary& call, const policies::Refusal&) override { records.push_back(call); }
  void failed_over(const CallSummary&, std::string_view why) override { failovers.emplace_back(why); }
  void rule_broken(std::string_view, const policies::Finding& finding, const CallSummary*) override {
    broken_rules.emplace_back(finding.rule.text);
  }
  void message(Direction, const sip::Path&, std::string_view, std::string_view, const CallSummary*) override {}
  void message_from_stranger(const sip::Path&) override { ++strangers; }
  void probed(std::string_view, const sip::Endpoint&, std::optional<std::chrono::microseconds>) override {}

  void save(const CallState& call, const LegState& caller, const LegState& callee) override {
    saved[call.summary.id] = {call, caller, callee};
  }
  void ended(const CallSummary& call, const MediaReport&) override { saved.erase(call.id); }
  bool in_doubt() const override { return doubting; }
};

// A border of several shards on a simulated clock, and a network that reaches whoever has been attached.
class World : private sip::Network, private RoamingCheck {
 public:
  using Receiver = std::function<void(const sip::Path& as_the_border_sees_it, std::string_view bytes)>;

  World();

  // Without its calls, as after a crash, if it ran before.
  void start(const std::shared_ptr<const Config>& config, std::size_t shard_count = 3);
  void reload(const std::shared_ptr<const Config>& config);
  void attach(const sip::Endpoint& address, Receiver receiver);
  void detach(const sip::Endpoint& address) { receivers_.erase(address); }
  void deliver(const sip::Path& path, std::string_view bytes);
  void fail_path(const sip::Path& path);
  void wait(sip::Duration duration);

  Instant now() const;
  Shard& shard_for(std::string_view call_id) { return *shards[shard_of(call_id, shards.size())]; }
  // In words, whatever the border still holds; empty if nothing.
  std::string leftovers() const;

  sip::TimerQueue timers;  // for the peers
  media::FakeRelay relay;
  std::optional<Admission> admission;
  PeerHealth health;
  Journal journal;
  std::vector<RoamingCheck::Done> roaming_questions;
  std::size_t sent_to_nobody = 0;
  std::vector<std::unique_ptr<Shard>> shards;

 private:
  void send(const sip::Path& path, std::string_view message) override;
  void ask(const RoamingSettings&, const policies::GlobalNumber&, Done done) override {
    roaming_questions.push_back(std::move(done));
  }

  NumberDatabase numbers_;
  std::map<sip::Endpoint, Receiver> receivers_;
  std::uint64_t starts_ = 0;
};

}  // namespace varco::sbc::test
