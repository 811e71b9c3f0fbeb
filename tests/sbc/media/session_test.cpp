#include "tests/sbc/media/negotiation.hpp"

namespace varco::sbc::negotiation {
namespace {

using Session = Negotiation;

TEST_F(Session, TheCalleesMediaPassesBeforeItsAnswer) {
  open(core(), beta());
  offer(caller, audio("8 101"));
  EXPECT_EQ(relay.destination({0x0a000102}, bridge().b.local), (media::Endpoint{{0xc000020a}, 4000}));
  EXPECT_EQ(relay.destination({0x0a000199}, bridge().b.local), std::nullopt);
}

TEST_F(Session, ARefusedOfferLeavesSessionAndRelayAsTheyWere) {
  const auto first = connect(core(), beta());
  const auto before = bridge();
  const auto unchanged = [&] {
    return bridge() == before && session.current_sdp(callee) == first.offer &&
           session.current_sdp(caller) == first.answer && session.medium() == Medium::speech;
  };
  EXPECT_FALSE(try_offer(callee, audio("9", "", 5000)));
  EXPECT_TRUE(unchanged()) << "refused by us";

  EXPECT_EQ(version_of(offer(caller, t38)), 2U);
  EXPECT_EQ(bridge(), before);
  session.rollback();
  EXPECT_TRUE(unchanged()) << "refused by the other side";

  EXPECT_EQ(version_of(offer(caller, audio("18 101", "", 5000))), 3U);
  relay.bridge_error = media::RelayError::no_sockets;
  EXPECT_EQ(refusal(try_answer(callee, audio("18 101"))), "488 no media socket can be opened: too many open files");
  session.rollback();
  EXPECT_TRUE(unchanged()) << "refused by the relay";
}

TEST_F(Session, AVersionRisesOnlyWithItsOwnDescription) {
  const auto first = connect(core(), beta());
  const auto moved = exchange(caller, audio("8 18 101", "", 5000), audio("8 101"));
  EXPECT_EQ(moved.offer, first.offer);
  EXPECT_EQ(moved.answer, first.answer);
  EXPECT_EQ(bridge().a.remote.port, 5000);

  const auto held = exchange(caller, audio("8 101", "a=sendonly\r\n"), audio("8 101", "a=recvonly\r\n"));
  EXPECT_EQ(std::pair(version_of(held.offer), version_of(held.answer)), std::pair(2UL, 2UL));
  EXPECT_EQ(port_of(held.offer), port_of(first.offer));
}

TEST_F(Session, HoldWithoutAnAddressStopsMediaToThatSideOnly) {
  connect(core(), beta());
  const auto hold = granted(session.offer(caller, sdp_of(caller, audio("8 101"), "0.0.0.0"), now, findings)).sdp;
  EXPECT_TRUE(has(hold, "a=sendonly") && !has(hold, "0.0.0.0"));
  answer(callee, audio("8 101", "a=recvonly\r\n"));
  EXPECT_FALSE(relay.destination({0xc0000214}, bridge().b.local));
  EXPECT_TRUE(relay.destination({0xc000020a}, bridge().a.local)) << "music on hold";
  exchange(caller, audio("8 101"), audio("8 101"));
  EXPECT_TRUE(relay.destination({0xc0000214}, bridge().b.local));
}

TEST_F(Session, ALaterAnswerIsCheckedAgainstTheFirstOfferAndAnOlderOneIgnored) {
  open(core(), beta());
  offer(caller, audio("8 18 101"));
  const auto early = sdp_of(callee, audio("8 101"));
  const auto first = granted(session.answer(callee, early, now, findings));
  const auto bridges_set = relay.bridges_set;
  EXPECT_EQ(granted(session.answer(callee, early, now, findings)), first);
  EXPECT_EQ(relay.bridges_set, bridges_set);

  const auto changed = answer(callee, audio("18 101", "", 5000));
  EXPECT_EQ(m_lines(changed), "audio P 18 101");
  EXPECT_EQ(port_of(changed), port_of(first));
  EXPECT_EQ(granted(session.answer(callee, early, now, findings)), changed);
  EXPECT_EQ(bridge().b.remote.port, 5000);
}

TEST_F(Session, AnUnchangedOfferIsAnsweredHereUnlessADirectionIsWithheld) {
  const auto first = connect(core(), beta());
  EXPECT_EQ(session.answer_if_unchanged(caller, sdp_of(caller, audio("8 18 101"))), first.answer);
  EXPECT_EQ(session.answer_if_unchanged(caller, sdp_of(caller, audio("8 101"))), std::nullopt);
  exchange(caller, audio("8 101"), audio("8 101", "a=sendonly\r\n"));
  EXPECT_EQ(session.answer_if_unchanged(caller, sdp_of(caller, audio("8 101"))), std::nullopt);
}

TEST_F(Session, AnEarlyUpdateTakenAsAnAnswerGetsAProperAnswer) {
  open(core(), beta());
  exchange(caller, audio("8 18 101", "a=sendonly\r\n"), audio("8 101", "a=recvonly\r\n"));
  const auto update = [&](const std::string& media) {
    const auto text = sdp_of(callee, media);
    granted(session.answer(callee, text, now, findings));
    return session.answer_if_unchanged(callee, text).value();
  };
  const auto first = update(audio("8 18 101", "a=inactive\r\nm=video 4002 RTP/AVP 34\r\n"));
  EXPECT_EQ(m_lines(first), "audio P 8 101, video 0 34");
  EXPECT_TRUE(has(first, "a=inactive"));

  const auto second = update(audio("18 101", "m=video 0 RTP/AVP 34\r\n", 5000));
  EXPECT_EQ(m_lines(second), "audio P 18 101, video 0 34");
  EXPECT_TRUE(has(second, "a=sendonly"));
  EXPECT_EQ(std::pair(version_of(first), version_of(second)), std::pair(2UL, 3UL));
  EXPECT_EQ(relay.destination({0xc000020a}, bridge().a.local), (media::Endpoint{{0xc0000214}, 5000}));
}

TEST_F(Session, AnotherTargetGetsANewPortAndTheCallerKeepsItsOwn) {
  open(core(), beta());
  const auto first = exchange(caller, audio("8 101"), audio("18 101"));
  exchange(callee, audio("18 101"), audio("8 101", "", 5000));
  const auto next = granted(session.retarget(delta()));
  EXPECT_EQ(m_lines(next), "audio P 8 18 101");
  EXPECT_NE(port_of(next), port_of(first.offer));
  EXPECT_EQ(port_of(answer(callee, audio("8 101"))), port_of(first.answer));
  EXPECT_EQ(bridge().a.remote.port, 5000) << "where the caller has moved";
  EXPECT_EQ(relay.pairs_in_use(), 2U);
  EXPECT_EQ(relay.totals().processed_bridges, 0U);
}

TEST_F(Session, AfterAFailoverTheCallersSdpAnswersNothing) {
  open(core(), beta());
  exchange(caller, audio("8 101"), audio("8 101"));
  granted(session.retarget(delta()));
  EXPECT_EQ(refusal(try_answer(caller, audio("8 101"))), "488 an answer to no offer");
  session.rollback();
  EXPECT_EQ(refusal(try_answer(caller, audio("8 101"))), "488 an answer to no offer");
}

TEST_F(Session, RetargetingTheSameSideKeepsThePortAndReinstatesTheFirstOffer) {
  open(core(), beta());
  const auto first = exchange(caller, audio("8 18 101"), audio("8 101"));
  exchange(caller, audio("8 96", "", 5000), audio("8 96"));
  EXPECT_EQ(granted(session.retarget(beta())), first.offer);
  EXPECT_EQ(m_lines(answer(callee, audio("18 101", "", 7000))), "audio P 8 96");
  EXPECT_EQ(session.current_sdp(callee), first.offer);
  EXPECT_EQ(bridge().b.local.port, port_of(first.offer));
  EXPECT_EQ(relay.destination({0xc0000214}, bridge().b.local), (media::Endpoint{{0xc000020a}, 5000}));
  EXPECT_EQ(version_of(offer(caller, t38)), 3U) << "a fork has seen version 2";
}

TEST_F(Session, TheAnswerToARefreshCanMoveTheMedia) {
  const auto first = connect(core(), beta());
  session.refreshed(callee, sdp_of(callee, audio("8 101", "", 5000)), now);
  EXPECT_EQ(bridge().b.remote.port, 5000);
  session.refreshed(callee, "", now);
  session.refreshed(callee, sdp_of(callee, audio("9")), now);
  EXPECT_EQ(bridge().b.remote.port, 5000);
  EXPECT_EQ(session.current_sdp(caller), first.answer);
}

TEST_F(Session, WithoutTwoPairsOfPortsOnlyAnEmergencyCallGoesOn) {
  relay.pairs_per_address = 2;
  relay.emergency_reserve = 1;
  open(delta(), beta());
  EXPECT_EQ(refusal(try_offer(caller, audio("8"))), "503 no media port is free");
  EXPECT_EQ(relay.pairs_in_use(), 0U);
  open(delta(), beta(), true);
  EXPECT_TRUE(try_offer(caller, audio("8")));
}

TEST_F(Session, AtTheTranscodingLimitOnlyCallsThatNeedItAreRefused) {
  relay.max_processed = 0;
  EXPECT_EQ(m_lines(connect(core(), beta(), "8 101").offer), "audio P 8 18 101");
  EXPECT_EQ(m_lines(connect(beta(), core(), "18 101", "18 101").offer), "audio P 18 101");

  open(beta(), core({.codecs = {Codec::pcma}}));
  EXPECT_EQ(refusal(try_offer(caller, audio("18 101"))),
            "503 the offer needs a transcoder, and the limit on transcoded calls is reached");
  open(core(), beta());
  offer(caller, audio("8 101"));
  EXPECT_EQ(refusal(try_answer(callee, audio("18 101"))),
            "503 the limit on transcoded and fax gateway calls is reached");

  open(beta(), core({.codecs = {Codec::pcma}}), true);
  exchange(caller, audio("18 101"), audio("8 101"));
  EXPECT_TRUE(bridge().processing);
}

TEST_F(Session, AnAnswerInACallThatIsUpPassesALimitReachedSinceItsOffer) {
  connect(beta(), core({.codecs = {Codec::pcma}}));
  offer(caller, audio("18 101"));
  relay.max_processed = 0;
  EXPECT_EQ(m_lines(answer(callee, audio("8 101"))), "audio P 18 101");
  EXPECT_TRUE(bridge().processing);
}

TEST_F(Session, ABuildWithoutG729RefusesTheOfferThatWouldNeedIt) {
  relay.has_g729 = false;
  connect(beta(), core({.codecs = {Codec::pcma}}));
  EXPECT_EQ(refusal(try_offer(caller, audio("18 101"))),
            "488 the offer needs G.729 converted, which this build cannot do");
  EXPECT_EQ(m_lines(connect(beta(), core(), "18 101", "18 101").offer), "audio P 18 101");
  EXPECT_EQ(m_lines(connect(core(), beta(), "0 101").offer), "audio P 8 18 101");
}

TEST_F(Session, ACallerWithoutAnOfferMayTakeAnotherCodecThanTheCallee) {
  open(core(), beta());
  granted(session.offer_in_callers_place());
  EXPECT_EQ(m_lines(answer(callee, audio("18 101"))), "audio P 18 8 101");
  session.answered(now);
  ASSERT_TRUE(session.late_answer(sdp_of(caller, audio("8 101")), now));
  EXPECT_EQ(bridge().processing, (media::Processing{{media::Codec::pcma, 8, 20}, {media::Codec::g729, 18, 20}}));
}

TEST_F(Session, MediaGoesOnlyToAPeersNetworksUnlessItIsAnEmergency) {
  const auto confined = beta({.networks = {policies::parse_network("192.0.2.16/28").value()}});
  const auto outside = [&](Side from) { return sdp_of(from, audio("8 18 101"), "192.0.2.32"); };
  const std::string reason = "192.0.2.32 is outside the peer's media_networks";
  open(core(), confined);
  offer(caller, audio("8 101"));
  EXPECT_EQ(refusal(session.answer(callee, outside(callee), now, findings)), "488 " + reason);

  connect(core(), confined);
  EXPECT_EQ(refusal(session.offer(callee, outside(callee), now, findings)), "488 " + reason);
  session.refreshed(callee, outside(callee), now);
  EXPECT_EQ(bridge().b.remote.address.bits, 0xc0000214);
  EXPECT_TRUE(session.offer(callee, sdp_of(callee, audio("8 101"), "0.0.0.0"), now, findings)) << "a hold";

  open(confined, core(), true);
  EXPECT_TRUE(session.offer(caller, outside(caller), now, findings));
  EXPECT_EQ(found(), reason + "; ");
}

TEST_F(Session, BandwidthIsTheMostThatAnOpenOfferCanNeedAndThenTheCodecs) {
  open(core(), beta());
  offer(caller, audio("18 101"));
  EXPECT_EQ(std::pair(session.bandwidth_kbps(caller), session.bandwidth_kbps(callee)), std::pair(24U, 80U));
  answer(callee, audio("18 101"));
  EXPECT_EQ(session.bandwidth_kbps(callee), 24U);
}

TEST_F(Session, AnAnsweredCallKeepsNoOffer) {
  connect(core(), beta());
  EXPECT_FALSE(state.exchange || state.first_offer);
  exchange(callee, audio("18 101"), audio("18 101"));
  EXPECT_FALSE(state.exchange);
}

TEST_F(Session, ASavedSessionGetsItsBridgeBackOrHoldsNothing) {
  connect(core(), beta(), "8 101", "18 101");
  media::FakeRelay successor;
  successor.max_processed = 0;
  MediaState saved = state;
  ASSERT_TRUE(MediaSession(saved, successor).restore(now));
  EXPECT_EQ(successor.bridges().at(0).b, bridge().b);
  EXPECT_EQ(successor.bridges().at(0).processing, bridge().processing);

  successor.release(bridge().a.local);
  saved = state;
  EXPECT_FALSE(MediaSession(saved, successor).restore(now));
  EXPECT_EQ(successor.pairs_in_use(), 1U) << "only the pair that was another's";
}

}  // namespace
}  // namespace varco::sbc::negotiation
