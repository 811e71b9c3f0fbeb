#include "tests/sbc/support/call_flow.hpp"

namespace varco::sbc::test {
namespace {

sip::Message answer_probe(ScriptedPeer& peer, int status) {
  sip::Message probe = peer.take().value();
  End(peer, sip::dialog_for_request(probe, "t")).reply(probe, status);
  return probe;
}

std::string probe_with(int max_forwards) {
  return "OPTIONS sip:alfa@198.51.100.1 SIP/2.0\r\nVia: SIP/2.0/UDP 198.51.100.2:5060;branch=z9hG4bKp" +
         std::to_string(max_forwards) + "\r\nMax-Forwards: " + std::to_string(max_forwards) +
         "\r\nFrom: <sip:beta@198.51.100.2>;tag=p\r\nTo: <sip:alfa@198.51.100.1>\r\nCall-ID: probe\r\n"
         "CSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n";
}

}  // namespace

TEST_F(CallFlow, ProbeHasTheFormOfSt769AndAnyResponseMeansInService) {
  configure({.keepalive_s = "60"});
  wait(10ms);
  const auto probe = answer_probe(beta, 483);
  EXPECT_EQ(probe.request_uri(), "sip:beta@198.51.100.2");
  EXPECT_EQ(probe.to().uri, "sip:beta@198.51.100.2");
  EXPECT_EQ(probe.from().uri, "sip:alfa@198.51.100.1");
  EXPECT_EQ(probe.max_forwards(), 0);
  wait(59s);
  EXPECT_EQ(beta.count("OPTIONS"), 1U);
  wait(1s);
  answer_probe(beta, 503);
  wait(40s);
  EXPECT_TRUE(world.health.in_service(beta.path.remote));
}

TEST_F(CallFlow, AddressIsOutOfServiceFromAFailedProbeUntilItAnswers) {
  configure({.default_route = R"("beta", "gamma")", .keepalive_s = "60"});
  wait(10ms);
  answer_probe(gamma, 200);
  wait(31s);
  EXPECT_TRUE(world.health.in_service(beta.path.remote));
  wait(1s);
  EXPECT_FALSE(world.health.in_service(beta.path.remote));
  core.call(rome);
  gamma.expect_call();

  wait(10ms);
  beta.take();
  answer_probe(beta, 200);
  core.call(rome);
  beta.expect_call();
}

TEST_F(CallFlow, AddressThatIsNoLongerProbedIsInServiceAgain) {
  configure({.keepalive_s = "60"});
  wait(10ms);
  world.fail_path(beta.path);
  EXPECT_FALSE(world.health.in_service(beta.path.remote));
  world.reload(make_config());
  EXPECT_TRUE(world.health.in_service(beta.path.remote));
}

TEST_F(CallFlow, PeersProbeIsAnsweredHere) {
  beta.send(probe_with(0));
  EXPECT_EQ(beta.take()->status(), 483);
  beta.send(probe_with(70));
  EXPECT_EQ(beta.take()->status(), 200);
  configure({.beta = R"("options_200": true)"});
  beta.send(probe_with(0));
  EXPECT_EQ(beta.take()->status(), 200);
  EXPECT_TRUE(core.received.empty());
}

TEST_F(CallFlow, StrangerGetsNoAnswer) {
  ScriptedPeer stranger(world, "198.51.100.99:5060", "nobody.it");
  stranger.send(probe_with(70));
  stranger.send("INVITE nonsense\r\n\r\n");
  stranger.call("+390212345678");
  core.path.local = beta.path.local;
  core.call(rome);
  EXPECT_TRUE(stranger.received.empty());
  EXPECT_TRUE(core.received.empty()) << "a peer's address counts only on its own interface";
  EXPECT_EQ(world.journal.strangers, 4U);
}

}  // namespace varco::sbc::test
