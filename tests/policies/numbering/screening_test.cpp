#include "tests/policies/numbering/router.hpp"

namespace varco::policies::test {
namespace {

class Screening : public Router {
 protected:
  std::string shown(std::string_view caller) { return call(world, "+390212345678", caller); }

  std::string after(Roaming roaming) {
    last.findings.clear();
    const auto refusal = screen_roaming(plan.screening, {"+393351234567"}, {roaming, "down"}, last.findings);
    return refusal ? fmt::format("{}/{}", refusal->status, refusal->cause.value) : "goes on";
  }

  static constexpr std::string_view passed = "core +390212345678";
  static constexpr std::string_view blocked = "403/21 AGCOM 106/25/CONS";
};

TEST_F(Screening, AnItalianNumberThatIsNotMobileIsRefusedHoweverSpelt) {
  for (const char* caller : {"+390612349999", "00390612349999", "0612349999", "tel:+39-06-1234.9999", "%2B390612349999",
                             "+39800200123", "+395510000123", "+39112", "+39061", "+3933512345678"}) {
    EXPECT_EQ(shown(caller), blocked) << caller;
  }
}

TEST_F(Screening, ForeignAndMissingCallersPassAndNationalPeersAreNotScreened) {
  for (const char* caller : {"+33140000000", "+3780549123456", "", "sip:anonymous@anonymous.invalid"}) {
    EXPECT_EQ(shown(caller), passed) << caller;
  }
  plan.screening.has_roaming_check = true;
  EXPECT_EQ(call(beta, "+390212345678", "+393351234567"), passed);
  EXPECT_FALSE(last.decision->roaming_check);
}

TEST_F(Screening, FromIsScreenedToo) {
  const std::string_view asserted = "tel:+33140000000";
  const std::string_view from = "tel:+390612349999";
  EXPECT_EQ(decide({world, "sip:+390212345678@alfa.it;user=phone", {&asserted, 1}, {&from, 1}}), blocked);
}

TEST_F(Screening, AMobileCallerIsAllowedOrWaitsForTheCheck) {
  ASSERT_EQ(shown("+393351234567"), passed);
  EXPECT_FALSE(last.decision->roaming_check);
  plan.screening.has_roaming_check = true;
  ASSERT_EQ(shown("00393351234567"), passed);
  EXPECT_EQ(last.decision->roaming_check, GlobalNumber{"+393351234567"});
}

TEST_F(Screening, ASecondMobileNumberCannotEscapeTheCheck) {
  plan.screening.has_roaming_check = true;
  const std::array<std::string_view, 3> uris{"tel:+393351234567", "sip:3351234567@a", "tel:+393471234567"};
  EXPECT_EQ(decide({world, "sip:+390212345678@alfa.it", std::span(uris).first(2)}), passed);
  EXPECT_EQ(decide({world, "sip:+390212345678@alfa.it", uris}), blocked);
}

TEST_F(Screening, TheAnswerDecidesAndWithoutOneTheDefault) {
  EXPECT_EQ(after(Roaming::yes), "goes on");
  EXPECT_EQ(after(Roaming::no), "403/21");
  EXPECT_EQ(after(Roaming::unknown), "goes on");
  EXPECT_EQ(slips(), Texts{"roaming check unanswered"});
  plan.screening.allow_when_unknown = false;
  EXPECT_EQ(after(Roaming::unknown), "403/21");
}

TEST_F(Screening, ExceptionsAreNumbersOrPrefixes) {
  plan.screening = {.exceptions = {"+390612349999", "+39800*", "+39335*"}, .has_roaming_check = true};
  EXPECT_EQ(shown("0612349999"), passed);
  EXPECT_EQ(shown("+39800200123"), passed);
  EXPECT_EQ(shown("+3906123499990"), blocked);
  ASSERT_EQ(shown("+393351234567"), passed);
  EXPECT_FALSE(last.decision->roaming_check);
}

TEST_F(Screening, CountModeRefusesNothingAndOffCountsNothing) {
  plan.screening = {.mode = ScreeningMode::count, .allow_when_unknown = false};
  EXPECT_EQ(shown("+390612349999"), passed);
  EXPECT_EQ(slips(), Texts{"AGCOM 106/25/CONS"});
  EXPECT_EQ(after(Roaming::no), "goes on");
  EXPECT_EQ(slips(), Texts{"AGCOM 106/25/CONS"});
  EXPECT_EQ(after(Roaming::unknown), "goes on");
  plan.screening.mode = ScreeningMode::off;
  EXPECT_EQ(shown("+390612349999"), passed);
  EXPECT_EQ(slips(), Texts{});
}

}  // namespace
}  // namespace varco::policies::test
