#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>
#include <random>
#include <thread>

#include "sbc/log/log.hpp"
#include "sbc/saved/failed_starts.hpp"
#include "sbc/saved/recovery.hpp"
#include "sbc/saved/saver.hpp"
#include "tests/sbc/support/saved_sample.hpp"

namespace varco::sbc::test {
namespace {

namespace fs = std::filesystem;

class StateFile : public testing::Test {
 protected:
  StateFile() {
    fs::create_directories(folder);
    log::configure({.lines_per_second = 1});
  }
  ~StateFile() override { fs::remove_all(folder); }

  void write_calls(std::uint16_t count) const {
    saved::Changes calls;
    for (std::uint16_t number = 1; number <= count; ++number) calls[{number}] = entry_of(saved_sample(number));
    ASSERT_TRUE(saved::CallFile(file).commit(calls));
  }
  std::string bytes() const {
    std::ifstream in(file, std::ios::binary);
    return {std::istreambuf_iterator<char>(in), {}};
  }
  void replace_with(const std::string& content) const {
    fs::remove(file);
    std::ofstream(file, std::ios::binary) << content;
  }
  template <typename Condition>
  static bool eventually(Condition holds) {
    for (int tries = 0; tries < 3000 && !holds(); ++tries) std::this_thread::sleep_for(std::chrono::milliseconds{10});
    return holds();
  }

  const fs::path folder = fs::path(testing::TempDir()) / ("varco-saved-" + std::to_string(::getpid()));
  const fs::path file = saved::call_file_in(folder);
};

TEST_F(StateFile, AFirstStartFindsNothingAndNoDamage) {
  const saved::Recovered found = saved::recover(folder);
  EXPECT_TRUE(found.entries.empty());
  EXPECT_FALSE(found.damaged);
}

TEST_F(StateFile, AnEndedCallStaysUntilItHasItsRecord) {
  write_calls(3);
  {
    saved::Saver saver(file, saved::recover(folder).entries);
    for (const std::uint16_t number : {1, 2})
      saver.end({number}, saved::ended_entry(saved_sample(number).call.summary, {}));
    saver.remove(std::array{CallId{1}});
  }
  saved::Recovered found = saved::recover(folder);
  ASSERT_EQ(found.ended.size(), 1U);
  ASSERT_EQ(found.live.size(), 1U);
  EXPECT_EQ(found.ended[0].summary.id.value, 2U);
  EXPECT_EQ(found.live[0].call.summary.id.value, 3U);

  drop_recorded(found, {{2}, {3}});
  EXPECT_TRUE(found.ended.empty() && found.live.empty() && found.entries.empty());
}

TEST_F(StateFile, CallsAreWrittenOnceTheDiskWorksAgain) {
  fs::remove(folder);
  saved::Saver saver(file, {});
  saver.save({1}, entry_of(saved_sample()));
  ASSERT_TRUE(eventually([&] { return !saver.status().writable; }));
  fs::create_directories(folder);
  ASSERT_TRUE(eventually([&] { return saver.status().calls == 1; }));
  EXPECT_TRUE(saver.status().writable);
  EXPECT_EQ(saved::recover(folder).live.size(), 1U);
}

TEST_F(StateFile, OneDamagedCallLeavesTheOthers) {
  write_calls(20);
  std::string content = bytes();
  content[content.find("out17")] = 'X';
  replace_with(content);
  const saved::Recovered found = saved::recover(folder);
  EXPECT_TRUE(found.damaged);
  EXPECT_EQ(found.live.size(), 19U);
}

TEST_F(StateFile, NoDamageCrashesTheReaderOrYieldsAWrongCall) {
  write_calls(20);
  const std::string whole = bytes();
  std::mt19937 random(769);
  std::vector<std::string> files{"", "not a database", std::string(whole.size(), '\0'), whole.substr(0, 3 * 4096)};
  const std::size_t surely_damaged = files.size();
  while (files.size() < 60) {
    std::string& content = files.emplace_back(whole);
    const std::size_t page = random() % (whole.size() / 4096) * 4096;
    for (int change = 0; change < 8; ++change) content[page + random() % 160] = static_cast<char>(random());
  }
  for (std::size_t index = 0; index < files.size(); ++index) {
    replace_with(files[index]);
    const saved::Recovered found = saved::recover(folder);
    EXPECT_TRUE(found.damaged || index >= surely_damaged) << index;
    for (const auto& [id, entry] : found.entries) {
      EXPECT_EQ(entry, entry_of(saved_sample(static_cast<std::uint16_t>(id.value))));
    }
  }
}

TEST_F(StateFile, AFileThatKillsThreeStartsIsSetAside) {
  write_calls(1);
  for (int start = 0; start < 3; ++start) {
    EXPECT_EQ(saved::recover(folder).live.size(), 1U);
    EXPECT_EXIT(
        {
          const saved::RestoreAttempt attempt(folder);
          ::_exit(1);
        },
        testing::ExitedWithCode(1), "");
  }
  EXPECT_TRUE(saved::recover(folder).damaged);
  EXPECT_FALSE(fs::exists(file));
}

}  // namespace
}  // namespace varco::sbc::test
