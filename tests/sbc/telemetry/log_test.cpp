#include "sbc/log/log.hpp"

#include <gmock/gmock.h>

#include "sbc/log/rate_limit.hpp"
#include "sbc/log/text.hpp"

namespace varco::sbc {
namespace {

using namespace std::chrono_literals;

std::string logged(const log::Settings& settings, log::Fields fields) {
  log::configure(settings);
  testing::internal::CaptureStderr();
  log::info("something happened", fields);
  log::configure({});
  return testing::internal::GetCapturedStderr();
}

TEST(Log, TextFromTheWireForgesNoLineAndNoField) {
  const log::Fields fields{{"peer", "beta"}, {"status", 484}, {"why", "a b=\"c\"\n\x1b[2J\xe2\x80\xae\xc0"}};
  const std::string quoted = "\"a b=\\\"c\\\"\\u000a\\u001b[2J\\u202e\xEF\xBF\xBD\"";
  EXPECT_THAT(logged({}, fields),
              testing::EndsWith("Z info    something happened peer=beta status=484 why=" + quoted + "\n"));
  EXPECT_THAT(logged({.format = log::Format::json}, fields),
              testing::EndsWith(R"("level":"info","event":"something happened","peer":"beta","status":484,"why":)" +
                                quoted + "}\n"));
}

TEST(Log, CutsALongValue) {
  EXPECT_THAT(logged({}, {{"why", std::string(60'000, 'x')}}),
              testing::EndsWith("why=" + std::string(2000, 'x') + "...\n"));
}

TEST(Log, LeavesOutWhatIsBelowItsLevel) { EXPECT_EQ(logged({.level = log::Level::warning}, {}), ""); }

TEST(Text, TimesAndIdsKeepTheirWidth) {
  const WallTime new_year = std::chrono::sys_days(std::chrono::year(2030) / 1 / 1);
  EXPECT_EQ(iso_time(new_year + 7ms), "2030-01-01T00:00:00.007Z");
  EXPECT_EQ(iso_time(new_year - 1ns), "2029-12-31T23:59:59.999Z");
  EXPECT_EQ(iso_time(WallTime{} - 1ms), "1969-12-31T23:59:59.999Z");
  EXPECT_EQ(hex_id({}), "0000000000000000");
  EXPECT_EQ(hex_id({0xfedc'ba98'7654'3210}), "fedcba9876543210");
}

TEST(LogRateLimit, AFloodOfOneEventHidesNoOtherAndIsCountedOnItsNextLine) {
  log::RateLimit limit;
  const std::chrono::steady_clock::time_point start{1h};
  int passed = 0;
  for (int i = 0; i < 1000; ++i) passed += limit.pass("flood", 20, start + i * 1ms).has_value() ? 1 : 0;
  EXPECT_EQ(passed, 20);
  EXPECT_EQ(limit.pass("other", 20, start + 999ms), 0);
  EXPECT_EQ(limit.pass("flood", 20, start + 1s), 980);
  EXPECT_EQ(limit.pass("flood", 20, start + 1s), 0);
}

}  // namespace
}  // namespace varco::sbc
