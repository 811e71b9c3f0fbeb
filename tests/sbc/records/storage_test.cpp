#include <gmock/gmock.h>
#include <sys/resource.h>

#include <csignal>
#include <thread>

#include "sbc/records/record_writer.hpp"
#include "tests/sbc/support/sample_call.hpp"
#include "tests/sbc/support/scratch_folder.hpp"

namespace varco::sbc {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

// While it lives, a write past so many bytes fails half done, as on a full disk.
class SizeLimit {
 public:
  explicit SizeLimit(rlim_t bytes) {
    std::signal(SIGXFSZ, SIG_IGN);
    ::getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    ::setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~SizeLimit() { ::setrlimit(RLIMIT_FSIZE, &before_); }

 private:
  rlimit before_{};
};

class RecordStorage : public testing::Test {
 protected:
  void add(std::string_view lines, WallTime now) {
    files.rotate(settings, now);
    ASSERT_TRUE(files.append(lines, now));
  }

  std::vector<std::string> contents() const {
    std::vector<std::string> all;
    for (const auto& file : list_record_files(folder.path())) all.push_back(content_of(file));
    return all;
  }

  ScratchFolder folder;
  RecordSettings settings;
  RecordFiles files{folder.path()};
};

TEST_F(RecordStorage, StartsANewFileAtItsAge) {
  add("a\n", sample_start);
  add("b\n", sample_start + 59min);
  add("c\n", sample_start + 60min);
  EXPECT_THAT(contents(), testing::ElementsAre("a\nb\n", "c\n"));
  EXPECT_TRUE(fs::exists(folder.path() / "calls-20260301T100000Z.jsonl"));
}

TEST_F(RecordStorage, StartsANewFileAtItsSizeInOrderEvenIfTheClockStepsBack) {
  settings.rotate_mb = 1;
  add(std::string(1 << 20, '\n'), sample_start);
  add("b\n", sample_start - 1h);
  EXPECT_THAT(contents(), testing::ElementsAre(testing::SizeIs(1 << 20), "b\n"));
}

TEST_F(RecordStorage, StartsANewFileWhenItsOwnIsTakenAway) {
  add("a\n", sample_start);
  fs::rename(list_record_files(folder.path()).back(), folder.path() / "collected");
  add("b\n", sample_start);
  EXPECT_EQ(content_of(folder.path() / "collected"), "a\n");
  EXPECT_THAT(contents(), testing::ElementsAre("b\n"));
  fs::remove_all(folder.path());
  add("c\n", sample_start);
  EXPECT_THAT(contents(), testing::ElementsAre("c\n"));
}

TEST_F(RecordStorage, DeletesOnlyItsOwnFilesAndOnlyWhenAsked) {
  const WallTime now = std::chrono::system_clock::now();
  std::ofstream(folder.path() / "notes.jsonl") << "mine\n";
  add("a\n", now);
  files.rotate(settings, now + 24h * 1000);
  settings.keep_days = 30;
  files.rotate(settings, now + 24h * 29);
  EXPECT_EQ(contents().size(), 1);
  files.rotate(settings, now + 24h * 31);
  EXPECT_EQ(contents().size(), 0);
  EXPECT_TRUE(fs::exists(folder.path() / "notes.jsonl"));
}

TEST_F(RecordStorage, CutsOffTheLineThatACrashLeftUnfinished) {
  std::ofstream(folder.path() / "calls-20260301T080000Z.jsonl") << "a\n" << std::string(9000, 'x');
  ASSERT_TRUE(files.prepare());
  EXPECT_THAT(contents(), testing::ElementsAre("a\n"));
}

TEST_F(RecordStorage, LeavesNothingOfAWriteThatFailed) {
  add("a\n", sample_start);
  const auto failed = (SizeLimit(4), files.append("bbbb\n", sample_start));
  EXPECT_THAT(failed.error(), testing::HasSubstr("File too large"));
  add("c\n", sample_start);
  EXPECT_THAT(contents(), testing::ElementsAre("a\nc\n"));
}

bool eventually(const std::function<bool()>& holds) {
  for (int i = 0; i < 6000 && !holds(); ++i) std::this_thread::sleep_for(5ms);
  return holds();
}

TEST_F(RecordStorage, HoldsABoundedBacklogUntilTheDiskWorksAndCountsTheRest) {
  const fs::path blocked = folder.path() / "records";
  std::ofstream(blocked) << "a file where the folder should be";
  std::atomic<std::size_t> stored = 0;
  RecordWriter writer(
      std::make_unique<RecordFiles>(blocked), [&](std::span<const CallId> calls) { stored += calls.size(); }, 10'000);
  for (std::uint64_t id = 0; id < 50; ++id) writer.submit({sample_call(id), Outcome::answered, {}});
  ASSERT_TRUE(eventually([&] {
    const RecordStatus status = writer.status();
    return !status.error.empty() && status.waiting + status.dropped == 50;
  }));
  const std::uint64_t held = writer.status().waiting;
  EXPECT_THAT(held, testing::AllOf(testing::Gt(5), testing::Lt(15)));
  EXPECT_EQ(stored, 0);

  fs::remove(blocked);
  ASSERT_TRUE(eventually([&] { return writer.status().error.empty(); }));
  const auto calls = calls_in_record_file(list_record_files(blocked).at(0));
  ASSERT_EQ(calls.size(), held);
  EXPECT_EQ(calls.back().value, held - 1);
  EXPECT_EQ(stored, held);
}

TEST_F(RecordStorage, AFloodOfRefusalsOnAFullDiskLeavesRoomForCallsAndEmergencies) {
  const fs::path blocked = folder.path() / "records";
  std::ofstream(blocked) << "a file where the folder should be";
  RecordWriter writer(std::make_unique<RecordFiles>(blocked), {}, 10'000);
  for (std::uint64_t id = 0; id < 50; ++id) writer.submit({sample_call(id), Outcome::refused, {}});
  CallSummary emergency = sample_call(112);
  emergency.emergency = true;
  writer.submit({emergency, Outcome::refused, {}});
  writer.submit({sample_call(200), Outcome::answered, {}});
  ASSERT_TRUE(eventually([&] {
    const RecordStatus status = writer.status();
    return !status.error.empty() && status.waiting + status.dropped == 52;
  }));

  fs::remove(blocked);
  ASSERT_TRUE(eventually([&] { return writer.status().error.empty(); }));
  EXPECT_THAT(calls_in_record_file(list_record_files(blocked).at(0)),
              testing::IsSupersetOf({CallId{0}, CallId{112}, CallId{200}}));
}

TEST_F(RecordStorage, WritesWhatIsQueuedBeforeItStops) {
  RecordWriter(std::make_unique<RecordFiles>(folder.path()), {}).submit({sample_call(7), Outcome::answered, {}});
  EXPECT_THAT(calls_in_record_file(list_record_files(folder.path()).at(0)), testing::ElementsAre(CallId{7}));
}

TEST_F(RecordStorage, SwitchedOffItWritesNothingButStillSettlesEachCall) {
  std::size_t stored = 0;
  {
    RecordWriter writer(std::make_unique<RecordFiles>(folder.path()), [&](auto calls) { stored += calls.size(); });
    writer.configure({.enabled = false});
    writer.submit({sample_call(), Outcome::answered, {}});
  }
  EXPECT_EQ(stored, 1);
  EXPECT_EQ(contents().size(), 0);
}

}  // namespace
}  // namespace varco::sbc
