#include <gtest/gtest.h>

#include "tests/sbc/config/example.hpp"

namespace varco::sbc {
namespace {

using namespace std::chrono_literals;

sip::Path path_of(std::string_view local, std::string_view remote, sip::Transport transport = sip::Transport::udp) {
  return {transport, *sip::parse_endpoint(local), *sip::parse_endpoint(remote)};
}

std::string peer_name(const Config& config, const sip::Path& path) {
  const Peer* peer = config.peer_of(path);
  return peer != nullptr ? peer->name : "nobody";
}

TEST(ConfigValues, TheMinimalExampleGetsTheDocumentedDefaults) {
  const auto loaded = load_config("examples/minimal.json");
  ASSERT_EQ(loaded.report(), "");
  const Config& config = *loaded.config;
  EXPECT_EQ(config.self().domain, "alfa.it");
  EXPECT_EQ(config.state_dir, std::filesystem::current_path() / "examples/state");
  EXPECT_EQ(sip::to_string(config.http.listen), "127.0.0.1:9769");
  EXPECT_EQ(config.media.relay.ports, (media::PortRange{10'000, 32'000}));
  EXPECT_FALSE(config.media.relay.engine);
  EXPECT_EQ(config.media.inactivity, 60s);
  EXPECT_TRUE(config.find_peer("core")->is_core);

  const Peer& beta = *config.find_peer("beta");
  EXPECT_FALSE(beta.is_core);
  EXPECT_EQ(beta.path_to(beta.addresses.front()), path_of("198.51.100.1:5060", "198.51.100.2:5060"));
  EXPECT_EQ(beta.interface.media_address, beta.interface.address);
  EXPECT_EQ(beta.interface.ip_precedence, 5);
  EXPECT_EQ(beta.call.keepalive, 60s);
  EXPECT_EQ(beta.call.session_check, 90s);
  EXPECT_FALSE(beta.admission.incoming.calls);
  EXPECT_EQ(config.routing.default_route, std::vector{beta.index});
}

TEST(ConfigValues, TheNationalExampleFillsTheRoutingPlan) {
  const auto loaded = load_config("examples/national.json");
  ASSERT_EQ(loaded.report(), "");
  const auto& plan = loaded.config->routing;
  const auto& gamma = plan.peers[loaded.config->find_peer("gamma")->index];
  EXPECT_EQ(plan.operators[gamma.operator_index].op_id, policies::OpId{203});
  EXPECT_EQ(gamma.local_address, "198.51.100.1");
  EXPECT_EQ(gamma.numbering.operator_prefix, policies::OperatorPrefix::zero180);
  EXPECT_TRUE(loaded.config->peers[plan.routes.at(0).to.at(0)].international);
}

TEST(ConfigValues, EachCallKeyReachesItsSetting) {
  const auto loaded = parse_config(with_beta_keys(R"(
    "keepalive_s": 1, "options_200": true, "session_check_s": 2, "session_check_method": "update",
    "session_expires_s": 300, "min_session_expires_s": 120, "prack": false, "ring_timeout_s": 3, "max_duration_s": 4.0,
    "failover_after_s": 5, "load_sharing": true, "tcp_for_large_messages": true)"));
  ASSERT_TRUE(loaded.config) << loaded.report();
  const CallSettings& call = loaded.config->find_peer("beta")->call;
  EXPECT_EQ((std::vector{call.keepalive, call.session_check, call.session_expires, call.min_session_expires,
                         call.ring_timeout, call.max_duration, call.failover_after}),
            (std::vector{1s, 2s, 300s, 120s, 3s, 4s, 5s}));
  EXPECT_TRUE(call.options_200 && !call.prack && call.load_sharing && call.tcp_for_large_messages);
  EXPECT_EQ(call.session_check_method, SessionCheckMethod::update);
}

TEST(ConfigValues, ALimitHoldsForEachDirectionUnlessThatHasItsOwn) {
  const auto loaded = parse_config(
      with_beta_keys(R"("max_calls": 10, "max_cps": 5, "outgoing": {"max_calls": 3}, "combined": {"max_kbps": 800})"));
  ASSERT_TRUE(loaded.config) << loaded.report();
  const auto& limits = loaded.config->find_peer("beta")->admission;
  EXPECT_EQ(limits.incoming.calls, 10U);
  EXPECT_EQ(limits.outgoing.calls, 3U);
  EXPECT_EQ(limits.outgoing.calls_per_second, 5U);
  EXPECT_EQ(limits.combined.kbps, 800U);
  EXPECT_FALSE(limits.combined.calls);
}

TEST(PeerOf, GoesByAddressAndInterfaceAndByPortOnlyWhereAnAddressIsShared) {
  const auto config = parse_config(replaced(minimal(), R"("core": {)", R"(
    "one": {"operator": "beta", "interface": "outside", "addresses": ["198.51.100.9:5060", "198.51.100.9:5062"]},
    "two": {"operator": "beta", "interface": "outside", "addresses": ["198.51.100.9:5070"]},
    "core": {)"))
                          .config;
  ASSERT_TRUE(config);
  const std::pair<sip::Path, std::string> cases[] = {
      {path_of("198.51.100.1:5060", "198.51.100.2:5060"), "beta"},
      {path_of("198.51.100.1:5060", "198.51.100.2:40000", sip::Transport::tcp), "beta"},
      {path_of("198.51.100.1:5061", "198.51.100.2:5060", sip::Transport::tls), "nobody"},
      {path_of("192.0.2.1:5060", "198.51.100.2:5060"), "nobody"},
      {path_of("198.51.100.1:5060", "198.51.100.3:5060"), "nobody"},
      {path_of("198.51.100.1:5060", "198.51.100.9:5062"), "one"},
      {path_of("198.51.100.1:5060", "198.51.100.9:5070"), "two"},
      {path_of("198.51.100.1:5060", "198.51.100.9:5080"), "nobody"},
  };
  for (const auto& [path, name] : cases) EXPECT_EQ(peer_name(*config, path), name) << sip::to_string(path.remote);
}

TEST(Reload, KeepsAndNamesTheKeysThatNeedARestart) {
  const auto running = parse_config(with_top_keys(R"("threads": 2, "media": {"engine": "sockets"})")).config;
  const auto next =
      parse_config(with_top_keys(R"("threads": 3, "media": {"ports": [2000, 3000], "inactivity_s": 7})",
                                 replaced(with_beta_keys(R"("max_calls": 4)"), "198.51.100.1", "198.51.100.7")),
                   ".", running.get());
  ASSERT_TRUE(next.config) << next.report();
  EXPECT_EQ(next.need_restart,
            (std::vector<std::string>{"interfaces.outside.address", "interfaces.outside.media_address", "media.engine",
                                      "media.ports", "threads"}));
  EXPECT_EQ(next.config->fixed_values, running->fixed_values);
  EXPECT_EQ(next.config->threads, 2U);
  EXPECT_EQ(sip::to_string(next.config->find_peer("beta")->interface.address), "198.51.100.1");
  EXPECT_EQ(next.config->media.inactivity, 7s);
  EXPECT_EQ(next.config->find_peer("beta")->admission.incoming.calls, 4U);
}

TEST(Reload, ADefaultThatIsWrittenOutIsNoChange) {
  const auto running = parse_config(minimal()).config;
  const auto next = parse_config(with_top_keys(R"("http": {"listen": "127.0.0.1:9769"})"), ".", running.get());
  EXPECT_TRUE(next.config && next.need_restart.empty());
}

TEST(Reload, APeerOnANewInterfaceIsRefusedUntilARestart) {
  const auto running = parse_config(minimal()).config;
  const std::string renamed = replaced(replaced(minimal(), R"("outside": {)", R"("wan": {)"),
                                       R"("interface": "outside")", R"("interface": "wan")");
  const auto next = parse_config(renamed, ".", running.get());
  EXPECT_FALSE(next.config);
  ASSERT_EQ(next.problems.size(), 1U);
  EXPECT_EQ(next.problems[0].key, "peers.beta.interface");
  EXPECT_TRUE(next.problems[0].fix.starts_with("restart"));
}

}  // namespace
}  // namespace varco::sbc
