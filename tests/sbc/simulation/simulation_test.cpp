#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <iostream>
#include <map>
#include <unordered_map>

#include "sip/message/syntax.hpp"
#include "tests/sbc/simulation/agent.hpp"
#include "tests/sbc/support/world.hpp"

namespace varco::sbc::test {
namespace {

using namespace std::chrono_literals;

std::uint32_t from_environment(const char* name, std::uint32_t otherwise) {
  const char* value = std::getenv(name);
  return value != nullptr ? sip::parse_number(value).value() : otherwise;
}

// Agents on both sides of a border, joined by a network that loses, repeats and reorders.
class Simulation : private sip::Network {
 public:
  explicit Simulation(std::uint64_t seed) : chance_(seed) {
    world.start(make_config({.core = R"("max_duration_s": 120, "ring_timeout_s": 20, "max_kbps": 40000)",
                             .beta = R"("max_calls": 250, "ring_timeout_s": 20, "session_check_method": "update")",
                             .beta_addresses = R"("198.51.100.2:5060", "198.51.100.12:5060")",
                             .default_route = R"("beta", "gamma")"}));
    for (const char* address : {"192.0.2.2:5060", "198.51.100.2:5060", "198.51.100.12:5060", "198.51.100.3:5060"}) {
      world.attach(sip::parse_endpoint(address).value(), [this](const sip::Path& path, std::string_view bytes) {
        carry([this, path, copy = std::string(bytes)] { arrive(turned(path), copy); });
      });
    }
  }

  void place_call() {
    const bool from_core = chance_.percent(60);
    const sip::Path path{sip::Transport::udp, *sip::parse_endpoint(from_core ? "192.0.2.2:5060" : "198.51.100.2:5060"),
                         *sip::parse_endpoint(from_core ? "192.0.2.1:5060" : "198.51.100.1:5060")};
    auto agent = std::make_unique<Agent>(around, path);
    agent->call(from_core ? "0612345678" : "+390212349999", from_core ? "alfa.it" : "beta.it");
    const std::string call_id = agent->call_id();
    agents_.emplace(call_id, std::move(agent));
  }

  // Gives the Call-IDs of the agents that still believe in a call.
  std::vector<std::string> forget_the_finished() {
    std::erase_if(agents_, [](const auto& entry) { return entry.second->finished(); });
    std::vector<std::string> believers;
    for (const auto& [call_id, agent] : agents_) {
      if (agent->believes_in_a_call()) believers.push_back(call_id);
    }
    return believers;
  }

  World world;

 private:
  Chance chance_;

 public:
  Surroundings around{world.timers, *this, chance_};

 private:
  static sip::Path turned(const sip::Path& path) { return {path.transport, path.remote, path.local}; }

  void send(const sip::Path& path, std::string_view message) override {
    carry([this, path, copy = std::string(message)] {
      trace("to the border", copy);
      world.deliver(turned(path), copy);
    });
  }

  void carry(const std::function<void()>& arrival) {
    const int copies = chance_.percent(7) ? 0 : (chance_.percent(7) ? 2 : 1);
    for (int i = 0; i < copies; ++i) in_flight_.after(chance_.up_to(chance_.percent(90) ? 60ms : 1500ms), arrival);
  }

  void trace(std::string_view way, std::string_view bytes) const {
    if (traced_ == nullptr || std::string_view(traced_).find(sip::call_id_of(bytes)) == std::string_view::npos) return;
    const sip::Message message = sip::parse(bytes).value();
    const auto now = std::chrono::duration_cast<sip::Duration>(world.timers.now().time_since_epoch());
    std::cout << fmt::format("{} {} {:15} {:3} {} {} from {} to {}\n", message.call_id(), now.count(), way,
                             message.status(), message.cseq().number, message.method_name(), message.from().tag,
                             message.to().tag);
  }

  void arrive(const sip::Path& path, const std::string& bytes) {
    trace("from the border", bytes);
    const sip::Message message = sip::parse(bytes).value();
    const std::string call_id(message.call_id());
    bool taken = false;
    const auto [first, last] = agents_.equal_range(call_id);
    for (auto entry = first; entry != last; ++entry) taken = entry->second->receive(message) || taken;
    if (taken || message.is_response()) return;
    if (message.method() != sip::Method::invite || !message.to().tag.empty()) {
      return send(path, sip::Writer::response(message, path, 481).finish());
    }
    const int forks = chance_.percent(8) ? 2 : 1;
    for (int i = 0; i < forks; ++i) {
      agents_.emplace(call_id, std::make_unique<Agent>(around, path))->second->take_call(message, forks > 1);
    }
  }

  const char* traced_ = std::getenv("VARCO_SIMULATION_TRACE");
  Agenda in_flight_{world.timers};
  std::unordered_multimap<std::string, std::unique_ptr<Agent>> agents_;
};

// scripts/test also runs this optimised, with 100,000 calls.
TEST(Simulation, EveryCallEndsEverywhereAndLeavesNothing) {
  const std::uint32_t calls = from_environment("VARCO_SIMULATED_CALLS", 500);
  Simulation simulation(from_environment("VARCO_SIMULATION_SEED", 769));
  World& world = simulation.world;
  for (std::uint32_t placed = 0; placed < calls; ++placed) {
    simulation.place_call();
    world.wait(20ms);
    if (placed % 1000 == 0) simulation.forget_the_finished();
  }
  world.wait(5min);

  EXPECT_EQ(simulation.forget_the_finished(), std::vector<std::string>())
      << "These believe in a call. To see their messages, put the Call-IDs in VARCO_SIMULATION_TRACE.";
  EXPECT_EQ(world.leftovers(), "");
  EXPECT_EQ(world.journal.records.size(), calls) << "one record for each";

  std::map<std::string, std::size_t> ends;
  for (const CallSummary& record : world.journal.records) {
    const bool by_border = record.released_by == ReleasedBy::border;
    ++ends[fmt::format("{} {}", record.answered ? "answered," : "unanswered,", by_border ? record.rule : "by a side")];
  }
  std::cout << fmt::format("{} calls, {} renegotiations, {} failovers; ends: {}\n", calls,
                           simulation.around.renegotiations, world.journal.failovers.size(), ends);
  // A border that ended every call at once would leave nothing behind either.
  EXPECT_GT(ends["answered, by a side"], calls / 2);
  EXPECT_GT(simulation.around.renegotiations, calls / 4);
  EXPECT_GT(world.journal.failovers.size(), calls / 100);
}

}  // namespace
}  // namespace varco::sbc::test
