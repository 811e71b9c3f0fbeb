#include "tests/policies/crossing/crossing_fixture.hpp"

namespace varco::policies {
namespace {

// An ordinary speech call for 390612345678, then its optional parameters.
std::string iam_with(std::string_view optional) {
  return "010020010a00020a080490936021436587" + std::string(optional) + "00";
}
constexpr std::string_view shown_caller = "0a080413932021436587";
constexpr std::string_view hidden_caller = "0a080417932021436587";

class ToSipI : public Crossing {
 protected:
  ToSipI() { callee.profile = Profile::sip_i; }
};

class FromSipI : public Crossing {
 protected:
  FromSipI() { caller.profile = Profile::sip_i; }
};

class InTransit : public Crossing {
 protected:
  InTransit() { caller.profile = callee.profile = Profile::sip_i; }
  Content iam(const std::string& hex, const Headers& headers = {}) {
    return invite(headers, {sdp_part(), isup_part(hex)}).content;
  }
};

TEST_F(ToSipI, AnInviteBecomesAnIam) {
  EXPECT_EQ(isup_hex(invite().content), "011048000a03020a0804909360214365870801800a08041393202143658700");
}

TEST_F(ToSipI, TheIamTellsWhatTheHeadersSay) {
  const std::pair<sip::Header, std::string_view> cases[] = {
      {{"Privacy", "id"}, "calling number: 390212345678 (international, restricted, network provided)"},
      {{"P-Asserted-Identity", "<sip:+390212345678;cpc=payphone@a>"}, "calling category: payphone"},
      {{"P-Asserted-Identity", "<tel:+390212345678;cpc=Operator>"}, "calling category: national operator"},
      {{"User-to-User", "0441;encoding=hex;purpose=isdn-uui"}, "user-to-user information: 0441"},
      {{"Diversion", "<tel:0211111111>;reason=user-busy;privacy=full"},
       "redirecting number: 390211111111 (international, restricted); redirection information: busy, count 1, "
       "restricted; original called number: 390211111111 (international, restricted)"},
      {{"History-Info",
        "<tel:0211111111>;index=1,<sip:0222222222@a;cause=302>;index=1.1;mp=1,<sip:0612345678@a;cause=408>;index=1.1."
        "1"},
       "redirecting number: 390222222222 (international); redirection information: no reply, count 2; original "
       "called number: 390211111111 (international)"},
      {{"History-Info", "<sip:0211111111@a?Reason=SIP%3Bcause%3D302>;index=1,<sip:0612345678@a>;index=1.1"},
       "redirection information: unconditional, count 1"},
  };
  for (const auto& [header, words] : cases)
    EXPECT_THAT(isup_words(invite({header}).content), HasSubstr(std::string(words)));
  callee.isup_categories.emplace();
  EXPECT_THAT(isup_words(invite({cases[1].first}).content), HasSubstr("calling category: ordinary"));
}

TEST_F(ToSipI, ADifferentFromIsAnAdditionalCallingNumber) {
  from = "<sip:0212340000@a>";
  EXPECT_THAT(isup_words(invite({{"Privacy", "id"}}).content),
              HasSubstr("generic number: 390212340000 (international, restricted, qualifier 6)"));
  callee.trusted = false;
  EXPECT_THAT(isup_words(invite({{"Privacy", "id"}}).content), Not(HasSubstr("3902")));
}

TEST_F(ToSipI, ClearmodeIsUnrestrictedAndWithoutEchoControl) {
  routed.clearmode = true;
  EXPECT_THAT(isup_words(invite().content),
              testing::AllOf(HasSubstr("nature of connection: 00"), HasSubstr("64 kbit/s unrestricted"),
                             HasSubstr("user service information: 8890")));
}

TEST_F(ToSipI, TheNationalFormFollowsSt763) {
  callee.isup_numbers = IsupNumbers::national;
  const std::pair<std::string_view, std::string> cases[] = {{"+390612345678", "0612345678 (national)"},
                                                            {"+393351234567", "3351234567 (national)"},
                                                            {"+442079460000", "442079460000 (international)"},
                                                            {"+3910220612345678", "10220612345678 (subscriber)"},
                                                            {"+39C10220612345678", "C10220612345678 (subscriber)"},
                                                            {"+39C80202800123456", "C80202800123456 (subscriber)"},
                                                            {"+390180202800123456", "0180202800123456 (subscriber)"},
                                                            {"+39800123456", "800123456 (subscriber)"}};
  for (const auto& [called, words] : cases) {
    routed.called = called;
    EXPECT_THAT(isup_words(invite().content), testing::AllOf(HasSubstr("called number: " + words),
                                                             HasSubstr("calling number: 0212345678 (national")));
  }
}

TEST_F(ToSipI, ANumberThatIsupCannotCarryIsRefused) {
  routed.called = "+39C12202*21%23";
  EXPECT_EQ(try_invite().error().cause, Cause{28});
}

TEST_F(ToSipI, BackwardMessagesBecomeHeaders) {
  invite();
  const struct {
    int status;
    std::string_view hex;
    Headers headers;
  } cases[] = {
      {180, "06161400", {}},
      {183, "0612140129010100", {{"P-Early-Media", "sendrecv"}}},
      {183, "2c0300", {{"P-Early-Media", "sendrecv"}}},
      {180, "2c01012c01e000", {{"Alert-Info", "<urn:alert:service:call-waiting>"}}},
      {183,
       "2c02010c0703906099999999"
       "36011a00",
       {{"History-Info",
         "<sip:+390612345678@alfa.it;user=phone>;index=1, "
         "<sip:+390699999999@alfa.it;user=phone;cause=302>;index=1.1;mp=1"}}},
      {200,
       "09012108041793609999999900",
       {{"P-Asserted-Identity", "<sip:+390699999999@alfa.it;user=phone>"}, {"Privacy", "id"}}},
  };
  for (const auto& row : cases) {
    const Crossed out = response(row.status, {}, {isup_part(row.hex)});
    EXPECT_EQ(out.content.status, row.status);
    EXPECT_EQ(out.content.headers, row.headers) << row.hex;
    EXPECT_THAT(out.content.parts, IsEmpty());
  }
  EXPECT_THAT(details(), IsEmpty());
}

TEST_F(ToSipI, NoFieldIsLeftOverFromAnotherCall) {
  EXPECT_THAT(header_of(response(180, {}, {isup_part("060424010c070390609999999900")}).content, "History-Info"),
              HasSubstr("+390699999999"));
  state = {};
  EXPECT_THAT(response(180, {}, {isup_part("06042400")}).content.headers, IsEmpty());
}

TEST_F(ToSipI, AnIdentificationRequestIsAnsweredHere) {
  invite({{"Privacy", "id"}});
  const Parts idr{isup_part("36013b010100")};
  for (const Crossed& out : {request(Side::callee, "INFO", {}, idr), response(183, {}, idr)}) {
    EXPECT_FALSE(out.forward);
    EXPECT_EQ(
        isup_words(out.info_back.value()),
        "IRS: MCID response: 01, identity; calling number: 390212345678 (international, restricted, network provided)");
  }
  EXPECT_TRUE(response(183, {}, {sdp_part(), idr[0]}).forward);
  callee.trusted = false;
  EXPECT_EQ(isup_words(request(Side::callee, "INFO", {}, idr).info_back.value()), "IRS: MCID response: 00");
}

TEST_F(ToSipI, MidCallIsupStopsHereAndTheCallGoesOn) {
  const std::pair<std::string_view, std::optional<bool>> cases[] = {{"0d0100", true}, {"0e0100", false}, {"1ff100", {}},
                                                                    {"e0", {}},       {"e50102", {}},    {"0d", {}}};
  for (const auto& [hex, suspended] : cases) {
    const Crossed out = request(Side::callee, "INFO", {}, {isup_part(hex)});
    EXPECT_FALSE(out.forward);
    EXPECT_EQ(out.answer.status, 200);
    EXPECT_EQ(out.suspended, suspended) << hex;
  }
  EXPECT_THAT(details(), ElementsAre("a malformed ISUP body was dropped: the fixed part is cut short"));
}

TEST_F(ToSipI, HoldAndRetrievalAreNotifiedOnce) {
  response(200);
  const std::pair<std::string_view, std::string_view> offers[] = {{"a=sendrecv", ""},
                                                                  {"a=sendonly", "2c02012c01f900"},
                                                                  {"a=inactive", ""},
                                                                  {"a=sendrecv", "2c02012c01fa00"},
                                                                  {"m=video 9 RTP/AVP 96\r\na=sendonly", ""},
                                                                  {"c=IN IP4 0.0.0.0", "2c02012c01f900"},
                                                                  {"a=recvonly", "2c02012c01fa00"}};
  for (const auto& [line, hex] : offers) {
    for (const int status : {491, 200}) {
      EXPECT_EQ(isup_hex(request(Side::caller, "INVITE", {}, {sdp_part(line)}).content), hex) << line;
      response(status, {}, {}, "INVITE");
    }
  }
  state.callee_holds = true;
  EXPECT_EQ(isup_hex(request(Side::caller, "UPDATE", {}, {sdp_part("a=inactive")}).content), "");
}

TEST_F(FromSipI, AnIamBecomesHeaders) {
  std::string hex = iam_with(std::string(hidden_caller) +
                             "0b080410932022222222"
                             "13023323"
                             "280703142011111111"
                             "20020441");
  hex.replace(8, 2, "09");
  const auto out = invite({}, {sdp_part(), isup_part(hex)});
  EXPECT_THAT(out.from, HasSubstr("anonymous.invalid"));
  EXPECT_EQ(out.content.headers,
            (Headers{{"P-Asserted-Identity", "<sip:+390212345678;cpc=operator@alfa.it;user=phone>"},
                     {"Privacy", "id"},
                     {"History-Info",
                      "<sip:+390211111111@alfa.it;user=phone?Privacy=history>;index=1, "
                      "<sip:unknown@unknown.invalid;cause=302>;index=1.1;mp=1, "
                      "<sip:+390222222222@alfa.it;user=phone;cause=404>;index=1.1.1;mp=1.1, "
                      "<sip:+390612345678@alfa.it;user=phone;cause=408>;index=1.1.1.1;mp=1.1.1"},
                     {"P-Early-Media", "supported"},
                     {"User-to-User", "0441;encoding=hex;purpose=isdn-uui;content=isdn-uui"}}));
  EXPECT_THAT(out.content.parts, IsEmpty());
  EXPECT_THAT(details(), IsEmpty());
}

TEST_F(FromSipI, OnlyANumberThatANetworkVouchesForIsAsserted) {
  routed.calling = "";
  for (const auto& [screening, asserted] : {std::pair{'0', false}, {'1', true}, {'2', false}, {'3', true}}) {
    const std::string calling = std::string("0a08041") + screening + "932021436587";
    const Content out = invite({}, {sdp_part(), isup_part(iam_with(calling))}).content;
    EXPECT_EQ(!header_of(out, "P-Asserted-Identity").empty(), asserted) << screening;
  }
}

TEST_F(FromSipI, TheCallerGetsOneAcmAndThenCpgs) {
  EXPECT_EQ(isup_hex(response(183, {}, {sdp_part()}).content), "0602210129010100");
  EXPECT_EQ(isup_hex(response(180, {{"P-Early-Media", "inactive"}}, {sdp_part()}).content), "2c0100");
  EXPECT_EQ(isup_hex(response(183, {{"P-Early-Media", "sendonly"}}).content), "2c030129010100");
  EXPECT_EQ(
      isup_words(
          response(181, {{"History-Info", "<tel:0612345678>;index=1,<sip:0699999999@a;cause=408>;index=1.1"}}).content),
      "CPG: event: progress; notification: call is diverting; call diversion information: 12; redirection number: "
      "390699999999 (international)");
  EXPECT_EQ(isup_words(response(200, {{"P-Asserted-Identity", "<tel:0699999999>"}}).content),
            "ANM: connected number: 390699999999 (international, network provided)");
  state = {};
  EXPECT_EQ(isup_hex(response(180).content), "06062100");
  state = {};
  EXPECT_EQ(isup_hex(response(200).content), "07022100");
}

TEST_F(FromSipI, MalformedIsupRefusesACallUnlessItIsOptionalOrAnEmergency) {
  const sip::Part ansi = sip::make_part("application/isup;version=ansi92", sip::isup::from_hex(iam_with("")).value());
  for (const sip::Part& part : {isup_part("010020"), isup_part("0900"), isup_part(""), ansi}) {
    const Refusal refusal = try_invite({}, {sdp_part(), part}).error();
    EXPECT_EQ(std::pair(refusal.status, refusal.cause), std::pair(400, Cause{95}));
  }
  EXPECT_TRUE(try_invite({}, {isup_part("e50102")}));
  EXPECT_THAT(details(), IsEmpty());
  EXPECT_TRUE(try_invite({}, {isup_part("010020", "optional")}));
  routed.emergency = true;
  callee.profile = Profile::sip_i;
  EXPECT_THAT(isup_words(invite({}, {isup_part("010020")}).content), HasSubstr("called number: 390612345678"));
  EXPECT_EQ(details().size(), 2U);
}

TEST_F(ToSipI, IsupFromAPlainPeerIsNotBelieved) {
  EXPECT_THAT(isup_words(invite({}, {isup_part(iam_with(hidden_caller))}).content), Not(HasSubstr("restricted")));
  EXPECT_THAT(details(), ElementsAre(HasSubstr("profile is sip")));
}

TEST_F(InTransit, WhatNoPolicyTouchesCrossesByteForByteWithItsHeaders) {
  const sip::Part part = isup_part(iam_with("f5030d0a00" + std::string(shown_caller) + "13023331"));
  EXPECT_EQ(invite({}, {sdp_part(), part}).content.parts, Parts{part});
  for (const std::string_view hex : {"06042400", "2c01011102163400", "e50102"})
    EXPECT_EQ(isup_hex(response(180, {}, {isup_part(hex)}).content), hex);
  EXPECT_EQ(isup_hex(response(183, {}, {sdp_part()}).content), "");
  EXPECT_EQ(isup_hex(response(200, {}, {isup_part("090100")}).content), "090100");
  for (const std::string_view hex : {"0d0100", "36013b010100", "1ff100", "e0", "e5000a"}) {
    const Crossed out = request(Side::callee, "INFO", {}, {isup_part(hex)});
    EXPECT_EQ(isup_hex(out.content), hex);
    EXPECT_FALSE(out.info_back);
  }
  EXPECT_EQ(isup_hex(request(Side::caller, "BYE", {}, {isup_part("0c02000384e3f4")}).content), "0c02000384e3f4");
  EXPECT_THAT(details(), IsEmpty());
}

TEST_F(InTransit, ARoutingNumberGoesIntoTheIam) {
  routed.called = "+39C600612340612345678";
  EXPECT_EQ(isup_hex(iam(iam_with("f50107" + std::string(shown_caller)))),
            "010020010a00020f0d8490936c001632041632547608f50107" + std::string(shown_caller) + "00");
}

TEST_F(InTransit, OnAMismatchSipWinsAndItIsCounted) {
  request_uri = "sip:+390600000000@alfa.it";
  routed.called = "+390600000000";
  const Content out = iam(iam_with("0a080411932099999999"
                                   "0b080410932099999999"),
                          {{"Diversion", "<tel:0211111111>"}});
  EXPECT_THAT(isup_words(out),
              testing::EndsWith("called number: 390600000000 (international); calling number: 390212345678 "
                                "(international, verified); redirecting number: 390211111111 (international)"));
  const Crossed answer =
      response(200, {{"P-Asserted-Identity", "<tel:0611111111>"}}, {isup_part("09012108041393609999999900")});
  EXPECT_THAT(isup_words(answer.content), HasSubstr("connected number: 390611111111"));
  EXPECT_THAT(details(), ElementsAre("the called number is +390600000000 in SIP and +390612345678 in ISUP",
                                     HasSubstr("calling"), HasSubstr("redirecting"), HasSubstr("connected")));
}

TEST_F(InTransit, NumbersTakeEachPeersForm) {
  caller.isup_numbers = IsupNumbers::national;
  EXPECT_EQ(isup_hex(iam("010020010a00020907039060214365870a070313202143658728070310201111111100")),
            iam_with(std::string(shown_caller) + "28080410932011111111"));
  EXPECT_EQ(isup_hex(response(200, {}, {isup_part("09012108041393609999999900")}).content), "090121070313609999999900");
  EXPECT_THAT(details(), IsEmpty());
  caller.isup_numbers = IsupNumbers::international;
  iam(iam_with("0a0703132021436587"));
  EXPECT_THAT(details(), ElementsAre("the ISUP number 0212345678 is not in international form"));
}

TEST_F(InTransit, AnIncompleteCallingNumberIsCompletedFromSip) {
  EXPECT_EQ(isup_hex(iam(iam_with("0a0404939320"))), iam_with(shown_caller));
  routed.calling = "";
  EXPECT_EQ(isup_hex(iam(iam_with("0a0404939320"))), iam_with("0a0404939320"));
  EXPECT_THAT(details(), IsEmpty());
}

TEST_F(InTransit, AMediumThatContradictsTheOfferIsCounted) {
  routed.clearmode = true;
  iam(iam_with(shown_caller));
  EXPECT_THAT(details(), ElementsAre(HasSubstr("CLEARMODE")));
}

TEST_F(InTransit, NationalCodesCrossOnlyAsAgreed) {
  callee.isup_national_codes = {{0xE2}};
  EXPECT_EQ(isup_hex(iam(iam_with("f50107" + std::string(shown_caller) + "e20141df0100"))),
            iam_with(std::string(shown_caller) + "e20141df0100"));
  const Crossed offering = request(Side::caller, "INFO", {}, {isup_part("e0")});
  EXPECT_FALSE(offering.forward);
  EXPECT_EQ(offering.answer.status, 200);
  EXPECT_EQ(isup_hex(request(Side::callee, "INFO", {}, {isup_part("e0")}).content), "e0");
}

TEST_F(InTransit, AForeignIamBringsNoItalianCallerPastScreening) {
  parties.caller = {&caller, false, true, "world.example"};
  routed.calling = "";
  const Content out = iam(iam_with(std::string(shown_caller) + "c009060410932021436587"));
  EXPECT_THAT(isup_words(out), Not(HasSubstr("3902")));
  EXPECT_EQ(header_of(out, "P-Asserted-Identity"), "");
}

TEST_F(InTransit, ASecondCalleesAcmAndConBecomeCpgAndAnm) {
  response(183, {}, {isup_part("06121400")});
  EXPECT_EQ(isup_hex(response(180, {}, {isup_part("06161401f5010700")}).content), "2c010111021614f5010700");
  EXPECT_EQ(isup_hex(response(200, {}, {isup_part("07161400")}).content), "09011102161400");
}

TEST_F(InTransit, MalformedIsupInMidCallIsReplacedAndCounted) {
  EXPECT_EQ(isup_hex(response(180, {}, {isup_part("06")}).content), "06062100");
  EXPECT_EQ(isup_hex(response(200, {}, {isup_part("0901")}).content), "0900");
  const Crossed bye = request(Side::caller, "BYE", {}, {isup_part("0c02")});
  EXPECT_EQ(isup_hex(bye.content), "0c0200028a90");
  EXPECT_EQ(isup_hex(bye.answer), "1000");
  EXPECT_EQ(details().size(), 3U);
}

}  // namespace
}  // namespace varco::policies
