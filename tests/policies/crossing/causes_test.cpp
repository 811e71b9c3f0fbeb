#include "tests/policies/crossing/crossing_fixture.hpp"

namespace varco::policies {
namespace {

using Causes = Crossing;

sip::Part release_part(unsigned cause) {
  return isup_part("0c02000284" + sip::isup::to_hex(sip::isup::octets({0x80 | cause})));
}

TEST_F(Causes, EveryFailureGetsAReasonAndTowardsSipIARelease) {
  caller.profile = Profile::sip_i;
  const int cases[][3] = {{404, 404, 1},   {604, 604, 1},   {410, 410, 22},  {480, 480, 20},
                          {484, 484, 28},  {486, 486, 17},  {600, 600, 17},  {603, 603, 21},
                          {488, 488, 127}, {302, 480, 127}, {407, 403, 127}, {420, 500, 127}};
  for (const auto& [received, sent, cause] : cases) {
    const Crossed out = response(received);
    EXPECT_EQ(out.content.status, sent);
    EXPECT_EQ(out.cause.value, cause);
    EXPECT_EQ(header_of(out.content, "Reason"), "Q.850;cause=" + std::to_string(cause));
    EXPECT_THAT(isup_words(out.content), testing::StartsWith("REL: cause: " + std::to_string(cause) + " "));
  }
  EXPECT_THAT(response(488, {}, {}, "INVITE").content.parts, IsEmpty());
  EXPECT_THAT(response(487).content.parts, IsEmpty());
}

TEST_F(Causes, AReleaseChoosesTheStatusForAPlainCaller) {
  callee.profile = Profile::sip_i;
  const int cases[][3] = {{500, 1, 404},   {500, 5, 404},  {500, 91, 404}, {500, 17, 486}, {500, 22, 410},
                          {500, 27, 502},  {500, 28, 484}, {480, 63, 500}, {500, 18, 480}, {500, 34, 480},
                          {500, 102, 480}, {480, 41, 500}, {603, 21, 603}, {487, 31, 487}, {488, 127, 488}};
  for (const auto& [received, cause, sent] : cases) {
    const Crossed out = response(received, {}, {release_part(static_cast<unsigned>(cause))});
    EXPECT_EQ(out.content.status, sent) << cause;
    EXPECT_EQ(header_of(out.content, "Reason"), "Q.850;cause=" + std::to_string(cause));
    EXPECT_THAT(out.content.parts, IsEmpty());
  }
}

TEST_F(Causes, AReleaseOutranksReasonWhichOutranksTheTable) {
  const Headers reason{{"Reason", R"(SIP;cause=200;text="at 10.0.0.1, sorry", q.850 ; cause=34;text="gw7")"}};
  EXPECT_EQ(header_of(response(486, reason).content, "Reason"), "Q.850;cause=34 | SIP;cause=200");
  for (const char* invalid : {"Q.850;cause=0", "Q.850;cause=273", "Q.850;cause=x", "Q.850"}) {
    EXPECT_EQ(response(486, {{"Reason", invalid}}).cause, Cause{17}) << invalid;
  }
  callee.profile = Profile::sip_i;
  EXPECT_EQ(response(486, reason, {release_part(19)}).cause, Cause{19});
}

TEST_F(Causes, APeerOverridesEntries) {
  callee.status_to_cause = {{503, Cause{34}}};
  caller.cause_to_status = {{Cause{34}, 486}, {Cause{31}, 603}};
  const Crossed out = response(503);
  EXPECT_EQ(out.cause, Cause{34});
  EXPECT_EQ(out.content.status, 486);
  EXPECT_EQ(own_failure(parties.caller, 503, Cause{34}).status, 486);
  EXPECT_EQ(own_failure(parties.caller, 487, Cause{31}).status, 487);
  EXPECT_EQ(response(503, {}, {}, "UPDATE").content.status, 503);
}

TEST_F(Causes, RetryAfterCrossesButNotWith503) {
  EXPECT_EQ(header_of(response(486, {{"Retry-After", "30"}}).content, "Retry-After"), "30");
  EXPECT_EQ(header_of(response(503, {{"Retry-After", "30"}}).content, "Retry-After"), "");
}

TEST_F(Causes, ByeCarriesAReleaseAndCancelDoesNot) {
  callee.profile = Profile::sip_i;
  const Crossed bye = request(Side::caller, "BYE", {{"User-to-User", "04AB;encoding=hex"}});
  EXPECT_EQ(isup_hex(bye.content), "0c0204028a90200204ab00");
  EXPECT_THAT(bye.answer.parts, IsEmpty());
  const Crossed cancel = request(Side::caller, "CANCEL");
  EXPECT_EQ(cancel.content.headers, (Headers{{"Reason", "Q.850;cause=31"}}));
  EXPECT_THAT(cancel.content.parts, IsEmpty());
}

TEST_F(Causes, AByeWithAReleaseIsAnsweredWithReleaseComplete) {
  callee.profile = Profile::sip_i;
  const Crossed bye = request(Side::callee, "BYE", {}, {isup_part("0c020402809f200204ab00")});
  EXPECT_EQ(bye.content.headers, (Headers{{"Reason", "Q.850;cause=31"},
                                          {"User-to-User", "04ab;encoding=hex;purpose=isdn-uui;content=isdn-uui"}}));
  EXPECT_EQ(bye.answer.status, 200);
  EXPECT_EQ(isup_hex(bye.answer), "1000");
  caller.profile = Profile::sip_i;
  EXPECT_EQ(isup_hex(response(200, {}, {}, "BYE").content), "1000");
}

TEST_F(Causes, OurOwnRefusalsAndReleasesCarryAReleaseTowardsSipI) {
  EXPECT_THAT(own_failure(parties.caller, 484, Cause{28}).parts, IsEmpty());
  caller.profile = Profile::sip_i;
  const Content refusal = own_failure(parties.caller, 484, Cause{28});
  EXPECT_EQ(refusal.parts,
            Parts{sip::make_part("application/ISUP; version=itu-t92+", sip::isup::from_hex("0c020002839c").value(),
                                 "signal; handling=required")});
  EXPECT_EQ(isup_hex(own_bye(parties.caller, Cause{102})), "0c02000283e6");
  EXPECT_EQ(isup_hex(own_failure(parties.caller, 488, Cause{65}, false)), "");
  EXPECT_EQ(isup_hex(own_failure(parties.caller, 422, Cause{127})), "");
}

}  // namespace
}  // namespace varco::policies
