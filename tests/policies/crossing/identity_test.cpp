#include "tests/policies/crossing/crossing_fixture.hpp"

namespace varco::policies {
namespace {

using Identities = Crossing;
constexpr std::string_view caller_uri = "<sip:+390212345678@alfa.it;user=phone>";
constexpr std::string_view anonymous_from = R"("Anonymous" <sip:anonymous@anonymous.invalid>)";

TEST_F(Identities, TakeTheGlobalFormAndTheRightDomains) {
  routed.called = "+39C600612340612345678";
  const auto out =
      invite({{"P-Asserted-Identity", "<tel:02-1234.5678>"}, {"P-Preferred-Identity", "<sip:1@10.0.0.1>"}});
  EXPECT_EQ(out.from, caller_uri);
  EXPECT_EQ(out.to, "<sip:+39C600612340612345678@beta.it;user=phone>");
  EXPECT_EQ(out.content.headers, (Headers{{"P-Asserted-Identity", std::string(caller_uri)}}));
  EXPECT_THAT(out.content.parts, IsEmpty());
  EXPECT_THAT(details(), IsEmpty());
}

TEST_F(Identities, FromKeepsItsOwnNumberOrElseShowsTheAssertedOne) {
  const std::pair<std::string, std::string_view> cases[] = {
      {R"("Sede \"Nord\"" <sip:0212340000@10.0.0.1>)", R"("Sede \"Nord\"" <sip:+390212340000@alfa.it;user=phone>)"},
      {"<sip:alice@10.0.0.1>", caller_uri},
      {"<sip:150@10.0.0.1>", caller_uri},
      {R"("at 10.0.0.1" <sip:10.0.0.1>)", R"("at alfa.it" <sip:+390212345678@alfa.it;user=phone>)"},
  };
  for (const auto& [received, sent] : cases) {
    from = received;
    EXPECT_EQ(invite().from, sent);
  }
}

TEST_F(Identities, AnEmergencyCallWithoutACallerHasAnUnavailableFrom) {
  routed.calling = "";
  routed.emergency = true;
  from = "<sip:lift@10.0.0.1>";
  const auto out = invite();
  EXPECT_EQ(out.from, "<sip:unavailable@unknown.invalid>");
  EXPECT_THAT(out.content.headers, IsEmpty());
}

TEST_F(Identities, PrivacyKeepsTheAssertedIdentityBetweenNationalOperators) {
  const struct {
    std::string received;
    std::string_view sent, from;
  } cases[] = {{"id", "id", caller_uri},
               {"ID; user", "id;user", anonymous_from},
               {"header,critical", "id;header", anonymous_from},
               {"none", "none", caller_uri},
               {"none;id", "id", caller_uri}};
  for (const auto& row : cases) {
    const auto out = invite({{"Privacy", row.received}});
    EXPECT_EQ(header_of(out.content, "Privacy"), row.sent);
    EXPECT_EQ(out.from, row.from);
    EXPECT_EQ(header_of(out.content, "P-Asserted-Identity"), caller_uri);
  }
}

TEST_F(Identities, AnAnonymousFromRestrictsTheCaller) {
  for (const char* hidden : {"<sip:Anonymous@10.0.0.1>", "sip:0212345678@ANONYMOUS.invalid"}) {
    from = hidden;
    const auto out = invite();
    EXPECT_EQ(out.from, anonymous_from);
    EXPECT_EQ(header_of(out.content, "Privacy"), "id");
  }
  from = "<sip:0212345678@not-anonymous.example>";
  EXPECT_EQ(header_of(invite().content, "Privacy"), "");
}

TEST_F(Identities, TheCategoryIsFoundOnEitherSideOfTheHost) {
  for (const char* asserted : {"<sip:+390212345678;CPC=Payphone@a>", "<sip:+390212345678@a;user=phone;cpc=payphone>"}) {
    EXPECT_EQ(header_of(invite({{"P-Asserted-Identity", asserted}}).content, "P-Asserted-Identity"),
              "<sip:+390212345678;cpc=payphone@alfa.it;user=phone>");
  }
}

TEST_F(Identities, AnUntrustedPeerNeverLearnsARestrictedCaller) {
  parties.callee.international = true;
  const Headers restricted{{"Privacy", "id"}};
  const auto out = invite(restricted);
  EXPECT_EQ(out.from, anonymous_from);
  EXPECT_EQ(out.content.headers, restricted);
  EXPECT_EQ(request(Side::caller, "UPDATE", {{"P-Asserted-Identity", "<tel:+390212345678>"}}).content.headers,
            restricted);

  callee.trusted = true;
  EXPECT_EQ(header_of(invite(restricted).content, "P-Asserted-Identity"), caller_uri);
  callee.trusted = false;
  routed.emergency = true;
  EXPECT_EQ(header_of(invite(restricted).content, "P-Asserted-Identity"), caller_uri);
}

TEST_F(Identities, AForeignCarrierShowsOnlyTheNumberThatWasScreened) {
  parties.caller = {&caller, false, true, "world.example"};
  routed.calling = "+442079460000";
  EXPECT_EQ(invite().from, "<sip:+442079460000@alfa.it;user=phone>");
  EXPECT_THAT(request(Side::caller, "UPDATE", {{"P-Asserted-Identity", "<tel:+390212345678>"}}).content.headers,
              IsEmpty());
}

TEST_F(Identities, TheConnectedIdentityComesBackUnderOurDomain) {
  const auto out = response(200, {{"P-Asserted-Identity", "<sip:+390699999999@10.1.1.1:5070>"}, {"Privacy", "id"}});
  EXPECT_EQ(out.content.headers,
            (Headers{{"P-Asserted-Identity", "<sip:+390699999999@alfa.it;user=phone>"}, {"Privacy", "id"}}));
}

TEST_F(Identities, AnEmergencyCallTellsAnUntrustedCallerNoRestrictedNumber) {
  routed.emergency = true;
  caller.trusted = false;
  invite();
  const auto out = response(200, {{"P-Asserted-Identity", "<tel:+390699999999>"}, {"Privacy", "id"}});
  EXPECT_EQ(out.content.headers, (Headers{{"Privacy", "id"}}));
}

TEST_F(Identities, HistoryInfoKeepsItsShapeAndLosesItsHosts) {
  const Headers history{
      {"History-Info",
       "<sip:0211111111@as.lan.example?Privacy=history&Reason=SIP%3Bcause%3D486%3Btext%3D10.0.0.1>;index=1;x=y"},
      {"History-Info", "<sip:bob@10.0.0.9>;index=1.1;rc=1, <sip:0612345678@10.0.0.1;cause=486>;index=1.2;mp=1"}};
  const std::string rest =
      ", <sip:unknown@unknown.invalid>;index=1.1;rc=1, <sip:+390612345678@alfa.it;user=phone;cause=486>;index=1.2;mp=1";
  EXPECT_EQ(header_of(invite(history).content, "History-Info"),
            "<sip:+390211111111@alfa.it;user=phone?Privacy=history&Reason=SIP%3Bcause%3D486>;index=1" + rest);
  callee.trusted = false;
  EXPECT_EQ(header_of(invite(history).content, "History-Info"),
            "<sip:anonymous@anonymous.invalid?Reason=SIP%3Bcause%3D486>;index=1" + rest);
}

TEST_F(Identities, DiversionFromTheCoreBecomesHistoryInfo) {
  routed.called = "+39C600612340612345678";
  const auto out = invite({{"Diversion", R"(<sip:0222222222@10.0.0.1>;reason="no-answer";privacy=full)"},
                           {"Diversion", "<tel:0211111111>;reason=unconditional;counter=1"}});
  EXPECT_EQ(header_of(out.content, "History-Info"),
            "<sip:+390211111111@alfa.it;user=phone>;index=1, "
            "<sip:+390222222222@alfa.it;user=phone;cause=302?Privacy=history>;index=1.1;mp=1, "
            "<sip:+390612345678@alfa.it;user=phone;cause=408>;index=1.1.1;mp=1.1");
  EXPECT_EQ(header_of(out.content, "Diversion"), "");
  EXPECT_THAT(details(), IsEmpty());
}

TEST_F(Identities, ALongHistoryKeepsItsFirstAndLatestEntries) {
  Headers history{{"History-Info", "<tel:+390211111111>;index=1"}};
  for (int i = 1; i < 90; ++i) history.push_back({"History-Info", "<tel:+390222222222>;index=1." + std::to_string(i)});
  const std::string value = header_of(invite(history).content, "History-Info");
  EXPECT_EQ(sip::split_values(value).size(), 24U);
  EXPECT_TRUE(value.starts_with("<sip:+390211111111@") && value.ends_with("index=1.89")) << value;
  const auto counted = invite({{"Diversion", "<tel:+390211111111>;counter=4000000000"}});
  EXPECT_EQ(sip::split_values(header_of(counted.content, "History-Info")).size(), 24U);
}

}  // namespace
}  // namespace varco::policies
