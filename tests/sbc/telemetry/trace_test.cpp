#include <gmock/gmock.h>

#include <thread>

#include "sbc/trace/capture_formats.hpp"
#include "sbc/trace/tracer.hpp"
#include "tests/sbc/support/sample_call.hpp"

namespace varco::sbc {
namespace {

using namespace std::chrono_literals;

TracedMessage traced(std::uint64_t call, std::size_t bytes) {
  return {sample_start + call * 1s, {}, false, "beta", {call}, std::string(bytes, 'x')};
}

TEST(TracePattern, FindsANumberInEverySpellingAndInsideARoutingNumber) {
  const CallSummary call{.in = {.peer = "beta", .called = "+39C600288800212340001", .calling = "06-1234.5678"}};
  for (const char* number : {"0212340001", "+39 02 1234 0001", "00390212340001", "c60", "+390612345678"}) {
    EXPECT_TRUE((CallPattern{"", pattern_digits(number).value()}.matches(call))) << number;
  }
  EXPECT_FALSE((CallPattern{"", "0212340002"}.matches(call)));
  EXPECT_FALSE((CallPattern{"gamma", "0212340001"}.matches(call)));
  for (const char* bad : {"+39", "7", "06*", "3.35E+09"}) EXPECT_FALSE(pattern_digits(bad)) << bad;
}

TEST(TraceBuffer, KeepsTheNewestMessagesWithinItsCapacity) {
  TraceBuffer buffer;
  buffer.set_capacity(20'000);
  for (std::uint64_t call = 1; call <= 100; ++call) {
    buffer.add(traced(call, 1000));
    EXPECT_LE(buffer.bytes(), 20'000);
  }
  EXPECT_EQ(buffer.calls(1).at(0).summary.id.value, 100);
  EXPECT_GT(buffer.calls(100).size(), 10);
  EXPECT_TRUE(buffer.messages(CallId{1}).empty());
  buffer.set_capacity(0);
  EXPECT_EQ(buffer.bytes(), 0);
  EXPECT_TRUE(buffer.calls(100).empty());
}

TEST(Tracer, EndsATraceAtItsTime) {
  Tracer tracer;
  tracer.start({"beta", ""}, std::chrono::system_clock::now());
  const auto lasting = tracer.start({"core", ""}, std::chrono::system_clock::now() + 1h);
  for (int i = 0; i < 3000 && tracer.plan().traces.size() == 2; ++i) std::this_thread::sleep_for(10ms);
  EXPECT_THAT(tracer.plan().traces, testing::ElementsAre(testing::Field(&Trace::id, lasting->id)));
}

TEST(CaptureFormats, CutTheLargestMessageToOneDatagram) {
  const std::string hep = to_hep(traced(1, 65'535), "id", {});
  EXPECT_EQ(hep.size(), 65'507);
  EXPECT_EQ(hep.substr(0, 6), "HEP3\xff\xe3");
  EXPECT_EQ(to_pcap({std::make_shared<TracedMessage>(traced(1, 65'535))}).size(), 24 + 16 + 65'535);
}

}  // namespace
}  // namespace varco::sbc
