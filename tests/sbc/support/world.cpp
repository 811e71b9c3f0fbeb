#include "tests/sbc/support/world.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "sbc/admission/ledger.hpp"
#include "sbc/config/load.hpp"
#include "sip/message/message.hpp"

namespace varco::sbc::test {

std::shared_ptr<const Config> make_config(const Settings& settings) {
  const auto more = [](const std::string& members) { return members.empty() ? members : ", " + members; };
  const auto peer = [&](std::string_view owner, std::string_view side, std::string_view addresses,
                        const std::string& members = {}) {
    return fmt::format(R"({{"operator": "{}", "interface": "{}", "addresses": [{}], "keepalive_s": {}{}}})", owner,
                       side, addresses, settings.keepalive_s, more(members));
  };
  const LoadedConfig loaded = parse_config(fmt::format(
      R"({{"self": "alfa", "state_dir": "state", "numbering": {{"default_district": "02"}},
           "operators": {{"alfa": {{"domain": "alfa.it", "op_id": "201"}}, "beta": {{"domain": "beta.it", "op_id": "202"}},
                         "gamma": {{"domain": "gamma.it", "op_id": "203"}},
                         "world": {{"domain": "world.example", "international": true}}}},
           "interfaces": {{"inside": {{"address": "192.0.2.1"}}, "outside": {{"address": "198.51.100.1"}}}},
           "peers": {{"core": {}, "beta": {}, "gamma": {}, "world": {}}}, "default_route": [{}]{}}})",
      peer("alfa", "inside", R"("192.0.2.2:5060")", settings.core),
      peer("beta", "outside", settings.beta_addresses, settings.beta),
      peer("gamma", "outside", R"("198.51.100.3:5060")"), peer("world", "outside", R"("198.51.100.4:5060")"),
      settings.default_route, more(settings.top)));
  if (!loaded.config) throw std::invalid_argument(loaded.report());
  return loaded.config;
}

World::World() : timers(sip::TimePoint{} + std::chrono::hours{1}) {
  relay.default_stream.packets = 1;
  relay.default_stream.idle = std::chrono::milliseconds{0};
}

Instant World::now() const { return {timers.now(), WallTime{} + timers.now().time_since_epoch()}; }

void World::start(const std::shared_ptr<const Config>& config, std::size_t shard_count) {
  shards.clear();
  admission.emplace();
  const Services services{*this, relay, *admission, health, journal, numbers_, *this, &journal};
  for (std::size_t index = 0; index < shard_count; ++index) {
    const ShardIdentity identity{index, shard_count, {769, index, ++starts_, 0}};
    shards.push_back(std::make_unique<Shard>(identity, config, services, now()));
  }
}

void World::reload(const std::shared_ptr<const Config>& config) {
  for (const auto& shard : shards) shard->reconfigure(config, now());
}

void World::attach(const sip::Endpoint& address, Receiver receiver) { receivers_[address] = std::move(receiver); }

void World::deliver(const sip::Path& path, std::string_view bytes) {
  shard_for(sip::call_id_of(bytes)).receive(path, bytes, now());
}

void World::fail_path(const sip::Path& path) {
  for (const auto& shard : shards) shard->transport_failed(path, now());
}

void World::send(const sip::Path& path, std::string_view message) {
  const auto receiver = receivers_.find(path.remote);
  if (receiver == receivers_.end()) {
    ++sent_to_nobody;
  } else {
    receiver->second(path, message);
  }
}

void World::wait(sip::Duration duration) {
  const sip::TimePoint end = timers.now() + duration;
  for (;;) {
    sip::TimePoint next = timers.next_deadline().value_or(sip::TimePoint::max());
    for (const auto& shard : shards) next = std::min(next, shard->next_deadline().value_or(next));
    timers.advance_to(std::min(next, end));
    for (const auto& shard : shards) shard->run_timers(now());
    if (next > end) return;
  }
}

std::string World::leftovers() const {
  std::string found;
  const auto count = [&](std::size_t held, std::string_view what) {
    if (held != 0) found += fmt::format("{} {}; ", held, what);
  };
  for (const auto& shard : shards) {
    count(shard->load().calls, "calls");
    count(shard->load().transactions, "transactions");
    count(shard->load().timers, "timers");
  }
  count(relay.pairs_in_use(), "port pairs");
  count(relay.stray_releases, "ports released twice");
  count(journal.saved.size(), "saved calls");
  for (const auto& [peer, usage] : admission->ledger().usage(timers.now())) {
    count(usage.incoming.calls + usage.outgoing.calls, "admission slots of " + peer);
    count(usage.incoming.kbps + usage.outgoing.kbps, "kbit/s of " + peer);
  }
  return found;
}

}  // namespace varco::sbc::test
