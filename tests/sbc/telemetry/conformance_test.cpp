#include <gmock/gmock.h>

#include "sbc/conformance/notice.hpp"
#include "tests/sbc/support/sample_call.hpp"
#include "tests/sbc/support/scratch_folder.hpp"

namespace varco::sbc {
namespace {

using namespace std::chrono_literals;

class Conformance : public testing::Test {
 protected:
  void refuse(int status, std::uint8_t cause, std::string_view rule) {
    call.status = status;
    call.cause = {cause};
    ledger.note(call, {status, {cause}, {rule}, "why"}, sample_start);
  }

  ScratchFolder folder;
  std::filesystem::path file = folder.path() / "conformance.json";
  ConformanceLedger ledger{file};
  CallSummary call = sample_call();
};

TEST_F(Conformance, BlamesAPeerForItsFaultsAndNotForOurLimits) {
  refuse(484, 28, "ST 769 A.1.2");
  refuse(500, 63, "ST 769 A.2.2");
  refuse(503, 34, "max_calls");
  refuse(503, 38, "ST 769 7.7.1.2");
  refuse(480, 42, "ST 769 6.2.4");
  ledger.note("core", {{"roaming_check"}, "our register is down"}, &call, sample_start);
  EXPECT_THAT(ledger.of("core").by_rule,
              testing::ElementsAre(testing::Key("ST 769 A.1.2"), testing::Key("ST 769 A.2.2")));
  EXPECT_TRUE(ledger.of("beta").by_rule.empty());
}

TEST_F(Conformance, AnUnusableAnswerCountsAgainstTheCallee) {
  call.answered.reset();
  call.status = 488;
  call.released_by = ReleasedBy::border;
  call.rule = "ST 769 7.4.2";
  ledger.note_end(call, sample_start);
  EXPECT_EQ(ledger.of("beta").by_rule.at("ST 769 7.4.2").refused, 1);
  EXPECT_TRUE(ledger.of("core").by_rule.empty());
}

TEST_F(Conformance, TheNoticeShowsOnlyThatPeersLegAndTakesNoLineFromTheWire) {
  ledger.add_peer("beta", sample_start);
  ledger.note("beta", {{"ST 769 7.4.4"}, "once"}, &call, sample_start);
  ledger.note("beta", {{"ST 769 7.5"}, "first"}, &call, sample_start);
  ledger.note("beta", {{"ST 769 7.5"}, "second\n3. forged"}, &call, sample_start + 1min);
  const std::string notice = conformance_notice({}, {}, ledger.of("beta"), sample_start + 1h);
  EXPECT_THAT(notice, testing::HasSubstr("\n1. ST 769 7.5\n   Seen       2 times; calls refused for it: 0\n"));
  EXPECT_THAT(notice, testing::HasSubstr("second\xEF\xBF\xBD" + std::string("3. forged")));
  EXPECT_THAT(notice, testing::HasSubstr("out-1"));
  EXPECT_THAT(notice, testing::Not(testing::HasSubstr("in-1")));
}

TEST_F(Conformance, IsKeptInAFile) {
  refuse(484, 28, "ST 769 A.1.2");
  ledger.save();
  EXPECT_EQ(conformance_notice({}, {}, ConformanceLedger(file).of("core"), sample_start),
            conformance_notice({}, {}, ledger.of("core"), sample_start));
}

TEST_F(Conformance, ADamagedOrNewerFileIsSetAside) {
  for (const char* content : {"", R"({"version":1,"peers":{"core":7}})", R"({"version":2,"peers":{}})"}) {
    std::ofstream(file) << content;
    EXPECT_TRUE(ConformanceLedger(file).of("core").by_rule.empty());
    EXPECT_FALSE(std::filesystem::exists(file));
    EXPECT_EQ(content_of(file.string() + ".damaged"), content);
  }
}

}  // namespace
}  // namespace varco::sbc
