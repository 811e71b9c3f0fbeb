#include "tests/policies/crossing/crossing_fixture.hpp"

namespace varco::policies {
namespace {

using AllowLists = Crossing;

TEST_F(AllowLists, OnlyListedHeadersCross) {
  const Headers received{{"User-Agent", "Switch 9"},
                         {"X-Trunk", "7"},
                         {"Subject", "prova"},
                         {"Priority", "urgent"},
                         {"Replaces", "other@10.0.0.1"},
                         {"P-Early-Media", "supported, 10.0.0.1"},
                         {"Alert-Info", "<http://tones.lan.example/1.wav>, <urn:alert:source:external>"}};
  routed.calling = "";
  EXPECT_EQ(
      invite(received).content.headers,
      (Headers{{"P-Early-Media", "supported"}, {"Priority", "urgent"}, {"Alert-Info", "<urn:alert:source:external>"}}));
  caller.headers = {"x-trunk", "Replaces", "Via"};
  callee.headers = {"Subject"};
  const Content out = invite(received).content;
  EXPECT_EQ(header_of(out, "X-Trunk") + header_of(out, "Subject"), "7prova");
  EXPECT_EQ(header_of(out, "Replaces") + header_of(out, "Via"), "");
}

TEST_F(AllowLists, NoHostCrossesInAListedHeader) {
  callee.headers = {"X-Test"};
  const std::pair<std::string, std::string_view> cases[] = {
      {"<sip:1@node7:5062;maddr=gw.other.example>", "<sip:1@alfa.it;maddr=alfa.it>"},
      {"<sip:node7;lr>, <sips:bob;x=1@[2001:db8::1]:5061>", "<sip:alfa.it;lr>, <sips:bob;x=1@alfa.it>"},
      {"<https://maps.other.example:8443/a>", "<https://alfa.it/a>"},
      {"icid-value=a-10.0.0.7-42;icid-generated-at=as7;orig-ioi=ims.ALFA.it",
       "icid-value=a-alfa.it-42;icid-generated-at=alfa.it;orig-ioi=alfa.it"},
      {"1%40node7 sip%3A10.0.0.7", "1%40alfa.it sip%3Aalfa.it"},
      {"from edge.lan.example:5060 and pbx.inside.example.", "from alfa.it and alfa.it"},
      {"Q.850 v1.2.3 M.Rossi [12:30] 100% <sip:anonymous@anonymous.invalid>",
       "Q.850 v1.2.3 M.Rossi [12:30] 100% <sip:anonymous@anonymous.invalid>"},
  };
  for (const auto& [received, sent] : cases)
    EXPECT_EQ(header_of(invite({{"X-Test", received}}).content, "X-Test"), sent);
}

TEST_F(AllowLists, AnEmergencyCallKeepsItsLocation) {
  const Headers located{{"Geolocation", "<cid:where@10.0.0.1>"}};
  const Parts parts{sdp_part(),
                    {{{"Content-Type", "application/pidf+xml"}, {"Content-ID", "<where@10.0.0.1>"}}, "<presence/>"}};
  EXPECT_THAT(invite(located, parts).content.parts, IsEmpty());
  EXPECT_THAT(details(), ElementsAre(HasSubstr("application/pidf+xml")));

  routed.emergency = true;
  const Content out = invite(located, parts).content;
  EXPECT_EQ(header_of(out, "Geolocation"), "<cid:where@alfa.it>");
  EXPECT_EQ(out.parts,
            (Parts{{{{"Content-Type", "application/pidf+xml"}, {"Content-ID", "<where@alfa.it>"}}, "<presence/>"}}));
}

TEST_F(AllowLists, AnEmergencyCentreCanStillFetchALocationByReference) {
  routed.emergency = true;
  const Content out = invite({{"Geolocation", "<https://lis.alfa.it/7>, <https://10.0.0.1/7>"},
                              {"Call-Info", "<https://adr.alfa.it/7>;purpose=EmergencyCallData.ProviderInfo"},
                              {"Call-Info", "<sip:as.alfa.it>;purpose=info"}})
                          .content;
  EXPECT_EQ(header_of(out, "Geolocation"), "<https://lis.alfa.it/7> | <https://alfa.it/7>");
  EXPECT_EQ(header_of(out, "Call-Info"),
            "<https://adr.alfa.it/7>;purpose=EmergencyCallData.ProviderInfo | <sip:alfa.it>;purpose=info");
}

TEST_F(AllowLists, ARequiredBodyThatCannotCrossRefusesAllButAnEmergencyCall) {
  const Parts parts{sdp_part(), sip::make_part("application/qsig", "x", "signal;handling=required")};
  EXPECT_EQ(try_invite({}, parts).error().status, 415);
  routed.emergency = true;
  EXPECT_THAT(invite({}, parts).content.parts, IsEmpty());
}

TEST_F(AllowLists, InfoCrossesByItsBodyType) {
  const Parts digit{sip::make_part("application/dtmf-relay", "Signal=5\r\n")};
  const Parts text{sip::make_part("text/plain", "ciao")};
  EXPECT_EQ(request(Side::caller, "INFO", {}, digit).content.parts, digit);
  EXPECT_TRUE(request(Side::caller, "INFO").forward);
  const Crossed refused = request(Side::caller, "INFO", {}, text);
  EXPECT_FALSE(refused.forward);
  EXPECT_EQ(refused.answer.status, 415);
  EXPECT_THAT(header_of(refused.answer, "Accept"), HasSubstr("application/dtmf-relay"));
  callee.body_types = {"Text/Plain"};
  EXPECT_EQ(request(Side::caller, "INFO", {}, text).content.parts, text);
}

TEST_F(AllowLists, AMethodNeedsBothPeers) {
  caller.methods = {"MESSAGE"};
  EXPECT_EQ(allowed_methods(caller), "INVITE, ACK, CANCEL, BYE, OPTIONS, PRACK, UPDATE, INFO, MESSAGE");
  EXPECT_EQ(request(Side::caller, "MESSAGE").answer.status, 405);
  EXPECT_FALSE(request(Side::callee, "MESSAGE").forward);
  callee.methods = {"MESSAGE"};
  EXPECT_TRUE(request(Side::caller, "MESSAGE").forward);
}

TEST_F(AllowLists, RulesCorrectWhatIsSentToTheirPeer) {
  using enum HeaderRule::Action;
  callee.header_rules = {{add, "X-Trunk", "7", "", "INVITE", HeaderRule::Messages::requests},
                         {rewrite, "from", "", ";user=phone"},
                         {rewrite, "Priority", "normal"},
                         {remove, "Privacy", "", "none"},
                         {remove, "Reason", "", "", "CANCEL"}};
  const auto out = invite({{"Privacy", "none"}, {"Priority", "urgent"}});
  EXPECT_EQ(out.from, "<sip:+390212345678@alfa.it>");
  EXPECT_THAT(Headers(out.content.headers.begin() + 1, out.content.headers.end()),
              ElementsAre(sip::Header{"Priority", "normal"}, sip::Header{"X-Trunk", "7"}));
  EXPECT_EQ(header_of(invite({{"Privacy", "id"}}).content, "Privacy"), "id");
  EXPECT_THAT(own_cancel(parties.callee, Cause{31}).headers, IsEmpty());
  EXPECT_EQ(own_failure(parties.callee, 500, Cause{63}).headers, (Headers{{"Reason", "Q.850;cause=63"}}));
  EXPECT_EQ(header_of(response(200, {{"Priority", "urgent"}}).content, "Priority"), "urgent");
}

}  // namespace
}  // namespace varco::policies
