#include "tests/policies/numbering/router.hpp"

namespace varco::policies::test {
namespace {

using Receiving = Router;

TEST_F(Receiving, TheDonorRoutesOnwardWithoutTransitEvenBackToTheSender) {
  EXPECT_EQ(call(beta, "+390212340001"), "gamma +39C600288800212340001");
  EXPECT_EQ(call(beta, "+390212340002"), "beta +39C600325000212340002");
  EXPECT_EQ(call(gamma, "+39C592015510000001"), "gamma +39C502035510000001");
  EXPECT_EQ(call(beta, "+39C592015510000123"), "core +395510000123");
}

TEST_F(Receiving, TheRecipientsCoreGetsTheGlobalNumber) {
  lists.blocks["8949"] = lists.blocks["700100"] = lists.blocks["45569"] = {201};
  for (const auto& [routing, number] :
       std::initializer_list<std::pair<std::string, std::string>>{{"C60065551", "0612340001"},
                                                                  {"C60", "0612340001"},
                                                                  {"C50201", "5520000001"},
                                                                  {"C59201", "5520000001"},
                                                                  {"C80201", "800200002"},
                                                                  {"0180201", "800100123"},
                                                                  {"C80201", "45569"},
                                                                  {"C82201", "894912"},
                                                                  {"C70201", "7001001234"},
                                                                  {"C71201", "7001001234"},
                                                                  {"C72201", "7001001234"},
                                                                  {"361", "3351110002"}}) {
    const std::string called = fmt::format("+39{}{}", routing, number);
    EXPECT_EQ(call(beta, called), "core +39" + number) << routing;
    EXPECT_EQ(call(gamma, called), "core +39" + number) << routing;
    EXPECT_EQ(slips(), Texts{});
  }
}

TEST_F(Receiving, AFictitiousBlockFromBeforeTable14StillNamesItsOwner) {
  EXPECT_EQ(call(beta, "+39C600140120612340001"), bad_number);
  plan.operators[0].routing_blocks.emplace_back("014012");
  EXPECT_EQ(call(beta, "+39C600140120612340001"), "core +390612340001");
  EXPECT_EQ(slips(), Texts{});
}

TEST_F(Receiving, TheServingCarrierAndRentalNetworksCoreGetsEveryField) {
  lists.blocks["112"] = lists.blocks["186"] = lists.blocks["45569"] = {201};
  plan.operators[0].voicemail_code = "360";
  for (const std::string number :
       {"C9906116000", "C97061129203", "C96061121203", "C98201186203", "C9420145569203", "C105500442079460000",
        "C11550612345678", "C12201912", "10550612345678", "14941234", "3603311234567"}) {
    EXPECT_EQ(call(gamma, "+39" + number), "core +39" + number);
  }
}

TEST_F(Receiving, TransitKeepsTheDigitsAndRewritesTheDomain) {
  agreed(beta) = {.triggering = true, .ported_form = PortedForm::short_form, .district_selection = true};
  for (const std::string number :
       {"0612345678", "3351234567", "3623351234567", "0180202800200123", "C600277700288801234", "C592025520000123",
        "C502025510000009", "C9420445571203", "C98202186203", "C99061515", "C10220612345678", "10220612345678",
        "C12202912", "14821234", "C702027022001234", "3633351234567", "C60029990061234567"}) {
    EXPECT_EQ(call(gamma, "+39" + number), "beta +39" + number);
  }
  EXPECT_EQ(call(gamma, "+442079460000"), "world +442079460000");
  EXPECT_EQ(last.decision->targets[0].request_uri, "sip:+442079460000@world.example;user=phone");
  EXPECT_TRUE(last.decision->transit);
  EXPECT_EQ(call(gamma, "+39C82202894123"), "500/63 ST 769 6.2.4");
}

TEST_F(Receiving, TransitTriesThePeersOfTheSendersProfileFirst) {
  plan.peers.push_back({.name = "beta-i", .operator_index = 1, .speaks_isup = true});
  plan.default_route = {plan.peers.size() - 1, beta};
  EXPECT_EQ(call(gamma, "+390299901234"), "beta +390299901234, beta-i +390299901234");
  EXPECT_EQ(call(core, "0299901234"), "beta-i +390299901234, beta +390299901234");
  plan.peers[gamma].speaks_isup = true;
  EXPECT_EQ(call(gamma, "+390612345678"), "beta-i +390612345678, beta +390612345678");
}

TEST_F(Receiving, TheTriggeringNetworkResolvesPlainNumbers) {
  agreed(gamma).triggering = true;
  EXPECT_EQ(call(gamma, "+39800200123"), "beta +39C80202800200123");
  EXPECT_EQ(call(gamma, "+39800200001"), "gamma +390180203800200001");
  EXPECT_EQ(call(gamma, "+395520000123"), "beta +39C592025520000123");
  EXPECT_EQ(call(gamma, "+3945571"), "beta +39C9420445571203");
  EXPECT_EQ(call(gamma, "+39800200002"), "core +39800200002");
  EXPECT_EQ(call(gamma, "+39894123"), bad_number);
}

TEST_F(Receiving, CallsFromAbroadComePlainAndWeResolvePortability) {
  EXPECT_EQ(call(world, "+390212340001"), "gamma +39C600288800212340001");
  EXPECT_EQ(call(world, "+395510000001"), "gamma +39C502035510000001");
  EXPECT_EQ(call(world, "+393311110001"), "beta +393623311110001");
  EXPECT_EQ(call(world, "+393351110002", ""), "core +393351110002");
  EXPECT_EQ(call(world, "+393351110001"), not_agreed);
  EXPECT_EQ(call(world, "+39C97021129203"), "500/63 ST 769 6.2.5");
  agreed(world).transit = true;
  EXPECT_EQ(call(world, "+393351110001"), "gamma +393643351110001");
  EXPECT_EQ(call(world, "+395520000123"), "beta +39C592025520000123");
}

TEST_F(Receiving, TheDonorResolvesACallFromAbroadThatANationalNetworkHandsOver) {
  lists.portings["3311110002"] = {OpId{203}};
  EXPECT_EQ(call(beta, "+393311110002", "+33140000000"), "gamma +393643311110002");
  EXPECT_EQ(call(beta, "+393311110002", "+393351234567"), "gamma +393643311110002");
  EXPECT_EQ(call(beta, "+393311110002"), not_agreed);
  EXPECT_EQ(call(beta, "+395510000001", "+33140000000"), "gamma +39C502035510000001");
  EXPECT_EQ(call(gamma, "+393351234567", "+33140000000"), "beta +393351234567");
}

TEST_F(Receiving, APlainNumberWithNoKnownHolderGoesToTheCore) {
  EXPECT_EQ(call(gamma, "+390801234567"), "core +390801234567");
  EXPECT_EQ(call(beta, "+393201234567"), "core +393201234567");
}

TEST_F(Receiving, ACallThatWouldGoBackToItsSenderIsALoop) {
  EXPECT_EQ(call(gamma, "+390288801234"), looped);
  EXPECT_EQ(call(beta, "+390612345678"), looped);
  EXPECT_EQ(call(gamma, "+39C80203800300123"), looped);
  agreed(beta).transit = agreed(world).transit = true;
  EXPECT_EQ(call(beta, "+390299901234"), looped);
  EXPECT_EQ(call(world, "+442079460000"), looped);
  plan.default_route = {beta, gamma};
  EXPECT_EQ(call(beta, "+390299901234"), "gamma +390299901234");
}

using AnnexA = Router;

TEST_F(AnnexA, AWrongUriGets484) {
  for (const char* uri :
       {"tel:+390212345678", "sips:+390212345678@alfa.it;user=phone", "urn:service:sos", "sip:alfa.it;user=phone",
        "sip:+390212345678", "sip:+390212345678@", "+3902x2345678", "+3902-12345678", "+3902%2012345678",
        "+3902C2345678", "+", "+39", "sip:+390212345678@nobody.it;user=phone", "sip:+390212345678@sbc.alfa.it",
        "sip:+390212345678@198.51.100.1;user=phone"}) {
    EXPECT_EQ(call(gamma, uri), bad_uri) << uri;
  }
}

TEST_F(AnnexA, AWrongRoutingNumberGets484AndItsCauseIsNamed) {
  for (const auto& [number, cause] : std::initializer_list<std::pair<const char*, const char*>>{
           {"0212345678", "no +"},
           {"00390212345678", "no +"},
           {"+39D80201800100123", "only digits"},
           {"+39C21201800100123", "C21 is no routing code"},
           {"+39C80001800100123", "001 is reserved"},
           {"+39C80199800100123", "199 is reserved"},
           {"+39C80299800100123", "299 is assigned to no known operator"},
           {"+39C98202186100", "100 is reserved"},
           {"+39C990140112", "no such district"},
           {"+39C990325112", "no such district"},
           {"+390140123456", "no such district"},
           {"+39C601234560612340001", "no real or fictitious district"},
           {"+39C600801230612340001", "080123 is assigned to no known operator"},
           {"+39C50201552000000", "9 digits, not 10"},
           {"+39C822028941234", "6 or 8 digits"},
           {"+39C8020", "ends before the operator id"},
           {"+39C97021128203", "a 9 must separate"},
           {"+39C96021122203", "0 or 1"},
           {"+39C96021130203", "cannot carry"},
           {"+39C97021149203", "cannot carry"},
           {"+39C80201894123", "cannot carry"},
           {"+39C702015510000123", "cannot carry"},
           {"+39C603351110002", "cannot carry"},
           {"+39C11553351234567", "cannot carry"},
           {"+39C10990612345678", "no operator has this code"},
           {"+393693351234567", "9 or 10 digits"},
           {"+39212345678", "closed"},
           {"+395510000123", "needs a routing number"},
           {"+39800100123", "needs a routing number"},
           {"+39116000", "needs a routing number"},
           {"+39112", "needs a routing number"}}) {
    ASSERT_EQ(call(gamma, number), bad_number) << number;
    EXPECT_NE(last.decision.error().reason.find(cause), std::string::npos) << last.decision.error().reason;
  }
}

TEST_F(AnnexA, ANationalCallWithoutAValidCallerGets484) {
  for (const char* caller : {"", "sip:anonymous@anonymous.invalid", "+39061", "+39912345678"}) {
    EXPECT_EQ(call(beta, "+390212345678", caller), no_caller) << caller;
  }
}

TEST_F(AnnexA, AnotherOperatorsRoutingNumberWithoutTransitGets484) {
  for (const char* number :
       {"+39C80203800300123", "+39C600288800212340001", "+393643351110001", "+39C502035510000001",
        "+39C100330612345678", "+39C12203123", "+393633351234567", "+3914821234", "+39C99061515"}) {
    EXPECT_EQ(call(beta, number), wrong_network) << number;
  }
}

TEST_F(AnnexA, WhatWasNotAgreedGets500) {
  EXPECT_EQ(call(beta, "+390288801234"), not_agreed);
  EXPECT_EQ(call(beta, "+393471234567"), not_agreed);
  EXPECT_EQ(call(beta, "+442079460000"), not_agreed);
  agreed(beta).services = {Service::geographic};
  EXPECT_EQ(call(beta, "+39C80201800100123"), not_agreed);
  EXPECT_EQ(call(beta, "+390212345678"), "core +390212345678");
}

TEST_F(AnnexA, ADatabaseMismatchGets500) {
  for (const char* number :
       {"+393613311110001", "+393613351234567", "+39C502015520000123", "+39C502015510000001", "+39C592015520000123",
        "+39C80201800100001", "+390180201800200123", "+39C600655510612345678", "+39C600212340212340001"}) {
    EXPECT_EQ(call(beta, number), mismatched) << number;
    EXPECT_EQ(call(gamma, number), mismatched) << number;
  }
}

TEST_F(AnnexA, AFormalSlipIsCountedAndTheCallGoesOn) {
  for (const auto& [uri, rule] : std::initializer_list<std::pair<const char*, const char*>>{
           {"sip:+39C80201800100123@alfa.it", "ST 769 7.3.1"},
           {"sip:+39C80201800100123@beta.it;user=phone", "ST 769 7.3.1"},
           {"+39c80201800100123", "ST 769 6.1.1"},
           {"%2B39C80201800100123", "ST 769 7.3.2"},
           {"+39C80201800100123;npdi", "ST 769 7.3.2"}}) {
    EXPECT_EQ(call(beta, uri), "core +39800100123") << uri;
    EXPECT_EQ(slips(), Texts{rule}) << uri;
  }
  EXPECT_EQ(call(beta, "+390212345678", "tel:+390612349999"), "core +390212345678");
  EXPECT_EQ(slips(), Texts{"ST 769 6.1.11"});
  EXPECT_EQ(call(beta, "+39C600212340612340001"), "core +390612340001");
  EXPECT_EQ(slips(), Texts{"ST 769 6.1.7"});
  EXPECT_EQ(call(beta, "sip:+390212345678@ALFA.IT:5060;transport=udp;USER=Phone"), "core +390212345678");
  EXPECT_EQ(slips(), Texts{});
}

TEST_F(AnnexA, APeerMayBeAllowedOurOwnAddressAsTheHost) {
  agreed(beta).accept_ip_host = true;
  EXPECT_EQ(call(beta, "sip:+390212345678@198.51.100.1:5060;user=phone"), "core +390212345678");
  EXPECT_EQ(call(beta, "sip:+390212345678@198.51.100.9;user=phone"), bad_uri);
}

}  // namespace
}  // namespace varco::policies::test
