#include "tests/policies/numbering/router.hpp"

namespace varco::policies::test {
namespace {

using Originating = Router;
constexpr std::string_view preselected = "0212341000";
constexpr std::string_view rented = "0212342000";

TEST_F(Originating, AGeographicNumberGoesPlainToItsHolderEvenIfPortedOn) {
  lists.portings["0288801234"] = {OpId{202}};
  EXPECT_EQ(call(core, "0288801234"), "gamma +390288801234");
  EXPECT_EQ(last.decision->targets[0].request_uri, "sip:+390288801234@gamma.it;user=phone");
  EXPECT_FALSE(last.decision->transit);
}

TEST_F(Originating, TheBlockOfC60IsTheListsElseTheRecipientsInThatDistrict) {
  lists.portings["0655510001"] = {OpId{202}};
  lists.portings["0655510002"] = {OpId{202}, "072300"};
  lists.portings["0655510003"] = {OpId{203}};
  EXPECT_EQ(call(core, "0655510001"), "beta +39C600612340655510001");
  EXPECT_EQ(call(core, "0655510002"), "beta +39C600723000655510002");
  EXPECT_EQ(call(core, "0655510003"), "gamma +39C600655510003");
  agreed(beta).ported_form = PortedForm::short_form;
  EXPECT_EQ(call(core, "0655510002"), "beta +39C600655510002");
}

TEST_F(Originating, ANomadicNumberGoesToItsDonorEvenIfPortedOn) {
  lists.portings["5520000002"] = {OpId{203}};
  EXPECT_EQ(call(core, "5520000002"), "beta +39C592025520000002");
  EXPECT_EQ(call(core, "5510000001"), "gamma +39C502035510000001");
}

TEST_F(Originating, MobileAndServiceNumbersAskThePortedListFirst) {
  EXPECT_EQ(call(core, "3351110001"), "gamma +393643351110001");
  EXPECT_EQ(call(core, "347123456"), "gamma +39364347123456");
  EXPECT_EQ(call(core, "800100001"), "beta +39C80202800100001");
  lists.blocks["320"] = {204};
  EXPECT_EQ(call(core, "3201234567"), "beta +393201234567");
}

TEST_F(Originating, EveryNonGeographicRangeTakesC80Or0180) {
  for (const std::string number : {"800123456", "803123", "840123456", "841123", "847123", "848123456", "892123",
                                   "8951234567", "899123456", "1781234567", "199123456", "187", "1254", "45561"}) {
    lists.blocks[number] = {202};
    EXPECT_EQ(call(core, number), "beta +39C80202" + number);
    lists.blocks[number] = {203};
    EXPECT_EQ(call(core, number), "gamma +390180203" + number);
  }
}

TEST_F(Originating, DialUpTakesC70UnlessListedForC71OrC72) {
  plan.numbering.c71_prefixes = {"70220011"};
  plan.numbering.c72_prefixes = {"70220022"};
  EXPECT_EQ(call(core, "7022000000"), "beta +39C702027022000000");
  EXPECT_EQ(call(core, "7022001100"), "beta +39C712027022001100");
  EXPECT_EQ(call(core, "7022002200"), "beta +39C722027022002200");
}

TEST_F(Originating, ADonationTakesC94OnlyThroughATransitNetwork) {
  plan.routes = {{.service = Service::donation, .to = {beta, gamma}}};
  EXPECT_EQ(call(core, "45561"), "beta +39C8020245561, gamma +39C9420245561201");
}

TEST_F(Originating, MassCallingGoesOnlyDirectly) {
  plan.routes = {{.from = core, .to = {gamma}}};
  agreed(beta).triggering = true;
  EXPECT_EQ(call(core, "89412345"), "beta +39C8220289412345");
  lists.blocks["8942"] = {204};
  EXPECT_EQ(call(core, "894212"), "500/63 ST 769 6.2.4");
  EXPECT_EQ(call(core, "894312"), "404/1 ST 769 6.2.4");
}

TEST_F(Originating, ANumberThatWeServeGoesBackInGlobalForm) {
  for (const std::string number :
       {"0212345000", "0612340001", "3311234567", "3351110002", "5510000123", "5520000001", "800100123", "800200002"}) {
    EXPECT_EQ(call(core, number), "core +39" + number);
  }
  EXPECT_EQ(call(core, "116000"), "core +39C9902116000");
}

TEST_F(Originating, WhatNobodyHoldsGoesPlainToATriggeringPeerOrGets404) {
  EXPECT_EQ(call(core, "800999123"), "404/1 ST 769 6.2.4");
  EXPECT_EQ(call(core, "5599999999"), "404/1 ST 769 6.2.3");
  agreed(gamma).triggering = true;
  EXPECT_EQ(call(core, "800999123"), "gamma +39800999123");
  EXPECT_EQ(call(core, "5599999999"), "gamma +395599999999");
  EXPECT_EQ(call(core, "800300123"), "gamma +39800300123");
  EXPECT_EQ(call(core, "5510000001"), "gamma +39C502035510000001");
}

TEST_F(Originating, CustomerCareCodesCrossPlainWhereAgreed) {
  lists.blocks["187"] = {202};
  lists.blocks["190"] = {201};
  EXPECT_EQ(call(beta, "+39190"), bad_number);
  agreed(beta).customer_care_codes = {"187", "190"};
  EXPECT_EQ(call(core, "187"), "beta +39187");
  EXPECT_EQ(call(beta, "+39190"), "core +39190");
}

TEST_F(Originating, VoicemailGoesUnchangedWhoeverServesTheMobileNumber) {
  EXPECT_EQ(call(core, "3633351110001"), "beta +393633351110001");
  EXPECT_EQ(call(core, "363471234567"), "beta +39363471234567");
  EXPECT_EQ(last.service, Service::voicemail);
}

TEST_F(Originating, APreselectedLineTakesC10ButNotForServices) {
  EXPECT_EQ(call(core, "3471234567", preselected), "beta +39C10223471234567");
  EXPECT_EQ(call(core, "+442079460000", preselected), "beta +39C102200442079460000");
  EXPECT_EQ(call(core, "100330612345678", preselected), "gamma +39100330612345678");
  EXPECT_EQ(call(core, "5520000123", preselected), "beta +39C592025520000123");
  EXPECT_EQ(call(core, "0080012345678", preselected), "world +80012345678");
  EXPECT_EQ(call(core, "1515", preselected), "beta +39C99021515");
  EXPECT_EQ(call(core, "112", preselected), "beta +39C97021129201");
  lists.lines["0212341000"].preselected_carrier = "1055";
  EXPECT_EQ(call(core, "0288801234", preselected), "gamma +390288801234");
}

TEST_F(Originating, C11NeedsTheAgreementAndOneDistrict) {
  EXPECT_EQ(call(core, "100330288801234"), "gamma +39C110330288801234");
  EXPECT_EQ(call(core, "100330288801234", "0655511234"), "gamma +39100330288801234");
  EXPECT_EQ(call(core, "10220288801234"), "beta +3910220288801234");
}

TEST_F(Originating, CarrierAndVpnCodesAreMatchedAgainstTheOperators) {
  EXPECT_EQ(call(core, "10990612345678"), bad_number);
  EXPECT_EQ(call(core, "149561234"), bad_number);
  EXPECT_EQ(call(core, "1022800200123"), bad_number);
  plan.operators[2].vpn_codes = {"149561"};
  EXPECT_EQ(call(core, "149561" + std::string(18, '7')), "gamma +39149561" + std::string(18, '7'));
  EXPECT_EQ(call(core, "149561" + std::string(19, '7')), bad_number);
}

TEST_F(Originating, ARentedLineSendsAllButEmergencyToItsRenterUnchecked) {
  for (const std::string dialled : {"0612345678", "00442079460000", "10220612345678", "912", "1515", "14821234"}) {
    EXPECT_EQ(call(core, dialled, rented), "gamma +39C12203" + dialled);
  }
  EXPECT_EQ(call(core, std::string(23, '4'), rented), "484/28 ST 769 6.1.5");
  EXPECT_EQ(call(core, "114", rented), "beta +39C9902114");
  EXPECT_EQ(call(core, "urn:service:sos", rented), "beta +39C97021129201");
}

TEST_F(Originating, AValidRoutingNumberGoesAsItIs) {
  EXPECT_EQ(call(core, "+39C80203800200123"), "gamma +39C80203800200123");
  EXPECT_EQ(call(core, "c600288800212349999", preselected), "gamma +39C600288800212349999");
  EXPECT_EQ(call(core, "+393643351234567", rented), "gamma +393643351234567");
  EXPECT_EQ(call(core, "+39C80199800200123"), bad_number);
}

TEST_F(Originating, OurOwnCarrierCodeOrRentalIdIsUnwrappedWithoutTheLineProfile) {
  for (const std::string wrapper : {"1055", "+39C1055", "C1155", "+39C12201", "C122011055"}) {
    EXPECT_EQ(call(core, wrapper + "0288801234", preselected), "gamma +390288801234") << wrapper;
    EXPECT_EQ(call(core, wrapper + "0288801234", rented), "gamma +390288801234") << wrapper;
  }
  EXPECT_EQ(call(core, "C122013351234567"), "beta +393623351234567");
  EXPECT_EQ(call(core, "C1220110220612345678"), "beta +3910220612345678");
  EXPECT_EQ(call(core, "C105500442079460000"), "world +442079460000");
}

TEST_F(Originating, TheCallerMayStandInPreferredIdentityOrFrom) {
  const std::array<std::string_view, 2> headers{"sip:anonymous@anonymous.invalid", "tel:02-1234.5678"};
  EXPECT_EQ(decide({core, "tel:0612345678", {}, headers}), "beta +390612345678");
  EXPECT_EQ(last.calling.text, "+390212345678");
  EXPECT_EQ(decide({beta, "sip:+390212345678@alfa.it;user=phone", {}, headers}), no_caller);
}

TEST_F(Originating, OnlyANationalCallNeedsACaller) {
  EXPECT_EQ(call(core, "0612345678", "201"), no_caller);
  EXPECT_EQ(call(core, "00442079460000", ""), "world +442079460000");
}

using Routes = Router;

TEST_F(Routes, TheFirstMatchWinsThenTheOperatorsPeersThenTheDefault) {
  plan.routes = {{.from = beta, .to = {world}},
                 {.prefix = "0612349", .to = {gamma, beta}},
                 {.prefix = "+39061234", .service = Service::mobile, .to = {world}},
                 {.destination = 3, .to = {gamma}},
                 {.prefix = "+39C82", .to = {beta}}};
  EXPECT_EQ(call(core, "0612349999"), "gamma +390612349999, beta +390612349999");
  EXPECT_EQ(call(core, "0612345678"), "beta +390612345678");
  EXPECT_EQ(call(core, "0299901234"), "gamma +390299901234");
  EXPECT_EQ(call(core, "0801234567"), "beta +390801234567");
  plan.default_route.clear();
  EXPECT_EQ(call(core, "0801234567"), "404/3 routes");
}

TEST_F(Routes, APrefixMeansWhatItWouldIfDialled) {
  plan.routes = {{.prefix = "00", .to = {world}}, {.prefix = "0", .to = {gamma}}};
  EXPECT_EQ(call(core, "0033140000000"), "world +33140000000");
  EXPECT_EQ(call(core, "0612345678"), "gamma +390612345678");
  EXPECT_EQ(call(core, "3351234567"), "beta +393623351234567");
  EXPECT_EQ(call(core, "0180202800200123"), "beta +390180202800200123");
  EXPECT_EQ(call(core, "102200442079460000"), "beta +39102200442079460000");
}

TEST_F(Routes, AForeignCarrierGetsNoRoutingNumber) {
  plan.routes = {{.service = Service::mobile, .to = {world}}};
  EXPECT_EQ(call(core, "3351234567"), "world +393351234567");
}

TEST_F(Routes, EachStepCitesItsSection) {
  Steps steps;
  const std::string_view caller = "tel:0212345678";
  route(plan, lists, {core, "tel:0212340001", {&caller, 1}}, &steps);
  Texts cited;
  for (const Step& step : steps) cited.emplace_back(step.rule.text.substr(7));
  EXPECT_EQ(cited, (Texts{"6", "6.1.11", "7.3.2", "6.2.1", "6.2.1", "6.2.1", "6.1.7"}));
}

}  // namespace
}  // namespace varco::policies::test
