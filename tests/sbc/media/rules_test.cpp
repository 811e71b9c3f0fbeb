// The offer and answer rules of ST 769 §7.4 and §7.6.1.
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>

#include "tests/sbc/media/negotiation.hpp"

namespace varco::sbc::negotiation {
namespace {

using Rules = Negotiation;

TEST_F(Rules, OnlyThePermittedLinesCrossAndNothingOfTheOtherSide) {
  open(core(), beta());
  const auto sent = granted(session.offer(
      caller,
      "v=0\no=pbx 5 5 IN IP4 192.0.2.10\ns=Office\ni=x\nu=http://pbx\nc=IN IP4 192.0.2.10\nt=1 2\nk=clear:x\n"
      "m=audio 4000 RTP/AVP 9 8 0 101\nb=AS:80\na=rtpmap:101 telephone-event/8000\na=rtcp:4005 IN IP4 192.0.2.10\n"
      "a=ssrc:1 cname:pbx\na=ptime:30\na=silenceSupp:off - - - -\na=ecan:192.0.2.10\n",
      now, findings));
  EXPECT_EQ(sent.sdp, fmt::format("v=0\r\no=- {} 1 IN IP4 10.0.1.1\r\ns=-\r\nc=IN IP4 10.0.1.1\r\nt=0 0\r\n"
                                  "m=audio 10000 RTP/AVP 8 18 101\r\nb=AS:80\r\na=rtpmap:8 PCMA/8000\r\n"
                                  "a=rtpmap:18 G729/8000\r\na=fmtp:18 annexb=no\r\n"
                                  "a=rtpmap:101 telephone-event/8000\r\na=fmtp:101 0-15\r\na=ptime:20\r\n"
                                  "a=silenceSupp:off - - - -\r\na=sendrecv\r\n",
                                  state.legs[1].origin.session));
  EXPECT_EQ(bridge().a.remote_rtcp_port, 4005);
  EXPECT_EQ(found(), "") << "a core breaks no interconnection rule";
}

TEST_F(Rules, AnOperatorIsOfferedBothCodecsWithTheMissingOneLast) {
  for (const auto& [offered, sent] : std::map<std::string, std::string>{
           {"8", "8 18 101"}, {"18 96", "18 8 96"}, {"0 101", "8 18 101"}, {"9 18 0 8 8 101", "18 8 101"}}) {
    open(core(), beta());
    EXPECT_EQ(m_lines(offer(caller, audio(offered))), "audio P " + sent) << offered;
  }
}

TEST_F(Rules, ACoreIsOfferedItsOwnCodecsPacketTimeAndEventNumber) {
  open(beta(), core({.dtmf_payload = 96, .codecs = {Codec::pcmu}, .ptime = 30ms}));
  const auto sent = exchange(caller, audio("8 18 101"), audio("0 96"));
  EXPECT_EQ(m_lines(sent.offer), "audio P 0 96");
  EXPECT_TRUE(has(sent.offer, "a=ptime:30"));
  EXPECT_EQ(m_lines(sent.answer), "audio P 8 101");
  EXPECT_TRUE(has(sent.answer, "a=ptime:20"));
  EXPECT_EQ(bridge().processing, (media::Processing{{media::Codec::pcma, 8, 20}, {media::Codec::pcmu, 0, 30}}));
}

TEST_F(Rules, TheAnswerHasOneCodecAndOnlyOneThatWasOffered) {
  EXPECT_EQ(m_lines(connect(beta(), core(), "8 18 101", "18 8 101").answer), "audio P 18 101");
  EXPECT_FALSE(bridge().processing);
  EXPECT_EQ(m_lines(connect(core(), beta(), "8 101", "18 101").answer), "audio P 8 101");
  EXPECT_EQ(bridge().processing, (media::Processing{{media::Codec::pcma, 8, 20}, {media::Codec::g729, 18, 20}}));
}

TEST_F(Rules, AFirstOfferThatCannotBeUsedGets488AndHoldsNoPort) {
  const std::map<std::string, std::string> reasons{
      {"", "there is no SDP"},
      {"hello", "the SDP is unreadable: it does not start with v=0"},
      {sdp_of(caller, ""), "the SDP has no m-line"},
      {sdp_of(caller, audio("0 9 101")), "the offer has none of PCMA, G.729 and CLEARMODE"},
      {sdp_of(caller, "m=audio 4000 RTP/SAVP 8\r\n"), "the offer has RTP/SAVP, not RTP/AVP"},
      {sdp_of(caller, t38), "the offer has no audio line with a port"},
      {sdp_of(caller, audio("8", "", 0)), "the offer has no audio line with a port"},
      {sdp_of(caller, audio("8", "c=IN IP6 ::1\r\n")), "the SDP has no c= line with an IPv4 address"},
      {sdp_of(caller, audio("8"), "127.0.0.1"), "127.0.0.1 cannot be a peer's media address"},
      {sdp_of(caller, audio("8"), "224.0.0.1"), "224.0.0.1 cannot be a peer's media address"}};
  for (const auto& [text, reason] : reasons) {
    open(beta(), core());
    EXPECT_EQ(refusal(session.offer(caller, text, now, findings)), "488 " + reason);
    EXPECT_EQ(relay.pairs_in_use(), 0U);
  }
}

TEST_F(Rules, AnOperatorsLesserFaultsAreCountedAndTheCallGoesOn) {
  connect(beta(), core());
  EXPECT_EQ(found(), "");
  open(beta(), core());
  offer(caller, "m=audio 4000 RTP/AVP 18\r\ni=x\r\na=ptime:30\r\nm=video 4002 RTP/AVP 34\r\n");
  EXPECT_EQ(found(),
            "SDP lines that must not cross: i=; the first offer has 2 m-lines, not one; G.729 without annexb=no; "
            "a packet time of 30 ms, not 20; the first offer lacks PCMA; the offer lacks telephone-event; ");
  connect(core(), beta(), "8 18 101", "18 8 96");
  EXPECT_EQ(found(),
            "the answer's codecs are not in the offer's order; telephone-event offered on 101 is answered on 96; ");
}

TEST_F(Rules, AnAnswerThatCannotBeUsedIsRefused) {
  open(core(), beta());
  offer(caller, audio("8 101"));
  EXPECT_EQ(refusal(try_answer(callee, audio("9"))), "488 the answer has none of PCMA, G.729 and CLEARMODE");
  EXPECT_EQ(refusal(try_answer(callee, audio("8", "", 0))), "488 the answer declines the audio line");
  EXPECT_EQ(refusal(try_answer(callee, audio("97"))), "488 the answer has CLEARMODE, which the offerer cannot get");
}

TEST_F(Rules, TransitAddsNoCodecAndConvertsNothing) {
  EXPECT_EQ(m_lines(connect(delta(), beta(), "18 0 8 96", "18 96").offer), "audio P 18 8 96");
  EXPECT_FALSE(bridge().processing);
  open(delta(), beta());
  EXPECT_EQ(m_lines(offer(caller, audio("8 101", "a=ptime:30\r\n"))), "audio P 8 101");
  EXPECT_EQ(refusal(try_answer(callee, audio("18 101"))), "488 the answer has G729, which the offerer cannot get");
  answer(callee, audio("8 101"));
  EXPECT_FALSE(bridge().processing);
}

TEST_F(Rules, ClearmodeCrossesAloneAndIsNeverConverted) {
  const auto sent = connect(core({.ptime = 30ms}), beta(), "97 8 101", "97");
  EXPECT_EQ(m_lines(sent.offer), "audio P 97");
  EXPECT_TRUE(has(sent.answer, "a=rtpmap:97 CLEARMODE/8000"));
  EXPECT_EQ(session.medium(), Medium::clearmode);
  EXPECT_FALSE(bridge().processing);
  open(core(), beta());
  offer(caller, audio("97"));
  EXPECT_EQ(refusal(try_answer(callee, audio("8"))), "488 the answer has PCMA, which the offerer cannot get");
}

TEST_F(Rules, EachSideGetsEventsWithTheNumberOfItsOwnSdp) {
  EXPECT_EQ(m_lines(connect(beta(), core(), "8 96", "8 101").answer), "audio P 8 96");
  const auto [a, b, processing, emergency] = bridge();
  EXPECT_EQ(std::tuple(a.event_in, a.event_out, b.event_in, b.event_out), std::tuple(96, 96, 96, 101));
}

TEST_F(Rules, OfTwoEventClocksTheCodecsIsTaken) {
  open(core(), beta());
  const auto sent = exchange(caller, audio("8 100 101", "a=rtpmap:100 telephone-event/16000\r\n"), audio("8 101"));
  EXPECT_EQ(m_lines(sent.offer), "audio P 8 18 101");
  EXPECT_EQ(m_lines(sent.answer), "audio P 8 101");
}

TEST_F(Rules, EventsAreAnsweredOnlyIfSomethingCanCarryThem) {
  EXPECT_EQ(m_lines(connect(beta(), core(), "8 18 101", "8").answer), "audio P 8");
  EXPECT_EQ(m_lines(connect(beta(), core(), "18 101", "8").answer), "audio P 18 101");
}

TEST_F(Rules, ACoreWithoutEventsHasItsDigitsConvertedOnlyIfItIsSetTo) {
  connect(core(), beta(), "8");
  EXPECT_FALSE(bridge().processing);
  connect(core({.dtmf_tones = true}), beta());
  EXPECT_FALSE(bridge().processing) << "it has events after all";
  connect(core({.dtmf_tones = true}), beta(), "8");
  EXPECT_TRUE(bridge().processing);
  EXPECT_EQ(m_lines(connect(beta(), core({.dtmf_tones = true}), "8 18 101", "8").answer), "audio P 8 101");
  EXPECT_TRUE(bridge().processing);
}

TEST_F(Rules, ALaterOfferWithOneCodecCrossesAsItIs) {
  connect(core(), beta(), "8 18 101", "18 101");
  EXPECT_EQ(m_lines(exchange(callee, audio("8 101"), audio("8 101")).offer), "audio P 8 101");
  EXPECT_EQ(m_lines(exchange(caller, audio("18 101"), audio("18 101")).offer), "audio P 18 101");
}

TEST_F(Rules, ATranscodedCallKeepsEachSidesCodecOnOffer) {
  connect(core(), beta(), "8 101", "18 101");
  const auto hold = exchange(callee, audio("18 101", "a=sendonly\r\n"), audio("8 101", "a=recvonly\r\n"));
  EXPECT_EQ(m_lines(hold.offer), "audio P 18 8 101");
  EXPECT_EQ(m_lines(hold.answer), "audio P 18 101");
  EXPECT_TRUE(bridge().processing);
}

TEST_F(Rules, ACoresOtherPacketTimeIsConvertedUnlessTheLimitIsReached) {
  for (const std::size_t limit : {1U, 0U}) {
    relay.max_processed = limit;
    open(core(), beta());
    EXPECT_TRUE(has(exchange(caller, audio("8", "a=ptime:30\r\n"), audio("8 101")).answer, "a=ptime:30"));
    EXPECT_EQ(bridge().processing.has_value(), limit == 1);
  }
}

TEST_F(Rules, EveryBodyOfTheCorpusIsHandled) {
  const char* corpus = std::getenv("VARCO_CORPUS");
  if (corpus == nullptr) GTEST_SKIP() << "VARCO_CORPUS does not name the folder of public test data";
  // From a core: what the operator is offered, and the core's answer if it takes PCMA. Whether an operator may send it.
  const std::map<std::string, std::tuple<std::string, std::string, bool>> expected{
      {"audiocodes-gw-pcmu", {"8 18 101", "audio P 0", false}},
      {"broadworks-no-static-rtpmap", {"8 18 99", "audio P 8 99", true}},
      {"cirpack-early-media", {"8 18 101", "audio P 8", true}},
      {"cisco-cucm-hold-music", {"8 18 101", "audio P 0, video 0 99 97 126 123, application 0 96", false}},
      {"cisco-gw-cn-pt19", {"8 18 101", "audio P 0", false}},
      {"cisco-gw-g729-only", {"18 8 101", "audio P 18", true}},
      {"cisco-gw-mline-without-formats", {"8 18 101", "audio P 0, video 0 0", false}},
      {"dialogic-bare-fmtp", {"8 18 101", "audio P 0 101, video 0 34", false}},
      {"dialogic-origin-zero-address", {"8 18 101", "audio P 0 101", false}},
      {"mobile-msc-sip-i", {"8 18 96", "audio P 8 96", true}},
      {"sonus-offer-g711-g729", {"8 18 101", "audio P 8 101", true}},
      {"sonus-two-audio-lines", {"8 18 101", "audio P 0, audio 0 0", false}}};
  std::size_t handled = 0;
  for (const auto& file : std::filesystem::directory_iterator(std::filesystem::path(corpus) / "sdp")) {
    if (file.path().extension() != ".sdp") continue;
    SCOPED_TRACE(file.path());
    std::ifstream stream(file.path());
    const std::string body(std::istreambuf_iterator<char>(stream), {});
    const auto& [offered, answered, fits_an_operator] = expected.at(file.path().stem());

    open(core(), beta());
    const auto sent = granted(session.offer(caller, body, now, findings)).sdp;
    EXPECT_EQ(m_lines(sent), "audio P " + offered);
    EXPECT_TRUE(has(sent, "annexb=no") && !has(sent, "192.0.2."));
    EXPECT_EQ(m_lines(answer(callee, audio("8 101"))), answered);
    EXPECT_EQ(bridge().a.remote.address.bits >> 8, 0xc00002U);
    EXPECT_EQ(bridge().a.receives, !has(body, "a=sendonly"));

    open(beta(), core());
    EXPECT_EQ(session.offer(caller, body, now, findings).has_value(), fits_an_operator);

    open(beta(), core({.codecs = {Codec::pcma, Codec::pcmu, Codec::g729}}));
    offer(caller, audio("8 18 101"));
    EXPECT_TRUE(has(m_lines(granted(session.answer(callee, body, now, findings))), "8"));
    ++handled;
  }
  EXPECT_EQ(handled, expected.size());
}

}  // namespace
}  // namespace varco::sbc::negotiation
