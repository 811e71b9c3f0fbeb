#include "tests/policies/numbering/router.hpp"

namespace varco::policies::test {
namespace {

using Emergency = Router;

TEST_F(Emergency, NueCodesTakeC97AndOutsideNueDistrictsC99) {
  for (const std::string code : {"112", "113", "115", "118", "1530"}) {
    EXPECT_EQ(call(core, code, "0655511234"), "beta +39C9706" + code + "9201");
    EXPECT_TRUE(last.emergency);
    EXPECT_EQ(call(core, "+39" + code, "0815550123"), "beta +39C99081" + code);
    EXPECT_TRUE(last.emergency);
  }
  for (const std::string code : {"131", "132", "135", "138", "1341"}) {
    EXPECT_EQ(call(core, code, "0815550123"), "beta +39C97081" + code + "9201");
  }
}

TEST_F(Emergency, ACallerWithoutADistrictGetsTheDefault) {
  plan.numbering.default_district = {"055"};
  for (const char* caller : {"", "3311234567", "5510000123", "+33140000000", "201", "sip:anonymous@a.invalid"}) {
    EXPECT_EQ(call(core, "112", caller), "beta +39C970551129201") << caller;
  }
}

TEST_F(Emergency, TheCoreMayStateTheDistrict) {
  EXPECT_EQ(call(core, "+39C970111189201", "3311234567"), "beta +39C970111189201");
  EXPECT_EQ(call(core, "C960911120201", ""), "beta +39C960911120201");
  EXPECT_TRUE(last.emergency);
}

TEST_F(Emergency, EveryUrnHasItsCode) {
  plan.numbering.disabled_emergency_number = "1199";
  for (const auto& [service, number] : std::initializer_list<std::pair<std::string, std::string>>{
           {"", "C97021129201"},
           {".police", "C97021139201"},
           {".fire", "C97021159201"},
           {".AMBULANCE", "C97021189201"},
           {".marine", "C970215309201"},
           {".ecall", "C96021120201"},
           {".ecall.automatic", "C96021120201"},
           {".ecall.manual", "C96021121201"},
           {".country-specific.it.maltrattamento_minori", "C9902114"},
           {".country-specific.it.disabili", "C99021199"},
           {".mountain", "C97021129201"},
           {".police.municipal", "C97021129201"}}) {
    EXPECT_EQ(call(core, "urn:service:sos" + service, ""), "beta +39" + number);
    EXPECT_TRUE(last.emergency);
  }
  EXPECT_EQ(call(core, "urn:service:sosx"), bad_uri);
  EXPECT_EQ(call(core, "urn:service:counseling"), bad_uri);
}

TEST_F(Emergency, ItGoesToTheCodesHolderFirstAndThenToAnyoneWhoCanTakeIt) {
  lists.blocks["118"] = {203};
  EXPECT_EQ(call(core, "118"), "gamma +39C97021189201, beta +39C97021189201");
  lists.blocks.clear();
  EXPECT_EQ(call(core, "118"), "beta +39C97021189201");
  plan.default_route = {world};
  plan.routes = {{.from = core, .to = {world}}};
  EXPECT_EQ(call(core, "118"), "beta +39C97021189201, gamma +39C97021189201");
}

TEST_F(Emergency, ACarrierCodeInFrontIsIgnored) {
  for (const char* dialled : {"1022112", "1055112", "C10033112", "C12203112", "C122011022112", "10550039112", "1099112",
                              "10999112", "C1099112", "C12999112"}) {
    EXPECT_EQ(call(core, dialled), "beta +39C97021129201") << dialled;
    EXPECT_TRUE(is_emergency_uri(as_uri(dialled))) << dialled;
  }
  EXPECT_EQ(call(core, "10224112").find("C97"), std::string::npos) << "1022 is a code, and 4112 no emergency number";
}

TEST_F(Emergency, AnOperatorsCallSurvivesWhatWouldEndAnother) {
  agreed(gamma) = {.services = {Service::geographic}};
  EXPECT_EQ(call(gamma, "+39C97061129000", ""), "beta +39C97061129000");
  EXPECT_EQ(slips(), (Texts{"ST 769 6.6.1", "ST 769 A.2.1", "ST 769 6.1.11"}));
}

TEST_F(Emergency, AValidRoutingNumberOutweighsTheUriAroundIt) {
  for (const char* uri :
       {"sip:+39C97061129203@192.0.2.1;user=phone", "tel:+39C97061129203", "sips:+39C97061129203@a"}) {
    EXPECT_EQ(call(gamma, uri), "beta +39C97061129203") << uri;
    EXPECT_EQ(slips(), Texts{"ST 769 A.1.1"});
    EXPECT_EQ(call(world, uri), bad_uri);
    EXPECT_FALSE(last.emergency);
  }
}

TEST_F(Emergency, ACallThatIsRefusedForItsUriStillCountsAsOne) {
  for (const char* uri : {"urn:service:sos", "tel:112", "+39C9702112", "+39C97021149201", "+39C99000118"}) {
    EXPECT_TRUE(call(gamma, uri).starts_with("484/28")) << uri;
    EXPECT_TRUE(last.emergency) << uri;
    EXPECT_EQ(last.service, Service::emergency);
  }
  EXPECT_EQ(call(core, "+39C9602112"), bad_number);
  EXPECT_EQ(last.service, Service::ecall);
  EXPECT_EQ(call(core, "+39C990001515"), bad_number);
  EXPECT_FALSE(last.emergency);
}

TEST_F(Emergency, APhoneContextGivesTheCallersNumberAndNeverChangesTheCode) {
  for (const std::string context : {"+44", "+39081", "+3908112345", "pbx.example"}) {
    EXPECT_EQ(call(core, "tel:112;phone-context=" + context, "tel:81234567;phone-context=+39081"), "beta +39C99081112");
    EXPECT_EQ(last.calling.text, "+3908181234567");
  }
  EXPECT_EQ(call(core, "tel:0207946000;phone-context=+44"), call(core, "+44207946000"));
}

TEST_F(Emergency, OverloadControlKnowsItFromTheUriAlone) {
  for (const char* uri :
       {"urn:service:sos.fire", "112", "tel:118", "+39114", "+39C97061129203", "+39c9906113", "+39C96021121201"}) {
    EXPECT_TRUE(is_emergency_uri(as_uri(uri))) << uri;
  }
  for (const char* uri : {"0612345112", "1515", "+39C99061515", "10220612345112", "1199", "urn:service:other"}) {
    EXPECT_FALSE(is_emergency_uri(as_uri(uri))) << uri;
  }
  EXPECT_TRUE(is_emergency_uri("tel:1199", "1199"));
  EXPECT_TRUE(is_emergency_uri("tel:+39C99021199", "1199"));
}

}  // namespace
}  // namespace varco::policies::test
