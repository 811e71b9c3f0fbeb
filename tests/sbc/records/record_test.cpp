#include "sbc/records/record.hpp"

#include <gmock/gmock.h>

#include <limits>

#include "sbc/records/csv_export.hpp"
#include "tests/sbc/support/sample_call.hpp"
#include "tests/sbc/support/scratch_folder.hpp"

namespace varco::sbc {
namespace {

using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;
using testing::StartsWith;

std::string line_of(const CallSummary& call, const MediaReport& media = {}) {
  std::string line;
  append_record(line, {call, outcome_of(call), media});
  return line;
}

TEST(RecordLine, StartsWithItsVersionAndTellsTheCall) {
  const std::string line = line_of(sample_call(0xabc));
  EXPECT_THAT(line, StartsWith(R"({"version":1,"id":"0000000000000abc","started":"2026-03-01T09:00:00.000Z",)"
                               R"("alerted":"2026-03-01T09:00:01.000Z","answered":"2026-03-01T09:00:04.000Z",)"
                               R"("ended":"2026-03-01T09:01:05.500Z","duration_s":61.5,)"));
  EXPECT_THAT(line, HasSubstr(R"("outcome":"answered","status":200,"cause":16,"released_by":"caller","rule":null)"));
  EXPECT_EQ(id_of_record(line), CallId{0xabc});
}

TEST(RecordLine, HasNullForWhatWasNotMeasured) {
  MediaReport media;
  media.caller.received = {.packets = 50, .jitter_ms = std::numeric_limits<double>::infinity(), .mos = 4.40912};
  const std::string line = line_of(sample_call(), media);
  EXPECT_THAT(line, HasSubstr(R"("in_loss_percent":0,"in_jitter_ms":null,"in_mos":4.409,)"));
  EXPECT_THAT(line, HasSubstr(R"("out_loss_percent":null,"out_jitter_ms":null,"out_mos":null,)"));
}

TEST(RecordLine, KeepsTextFromTheWireInsideItsString) {
  CallSummary call = sample_call();
  call.in.sip_call_id = "a\"}\n{\\\xff";
  call.in.called = std::string(5000, '7');
  const std::string line = line_of(call);
  EXPECT_THAT(line, HasSubstr("\"in_call_id\":\"a\\\"}\\u000a{\\\\\xEF\xBF\xBD\""));
  EXPECT_THAT(line, HasSubstr('"' + std::string(512, '7') + '"'));
  EXPECT_EQ(std::ranges::count(line, '\n'), 1);
}

TEST(RecordLine, HasEveryFieldInTheManual) {
  const std::string manual = content_of("docs/records.md");
  for (RecordField& field : record_fields()) {
    if (field.name.starts_with("out_")) field.name.replace(0, 4, "in_");
    EXPECT_NE(manual.find('`' + field.name + '`'), std::string::npos) << field.name;
  }
}

TEST(CallOutcome, TellsTheUsersDoingFromTheNetworks) {
  const auto outcome = [](std::uint8_t cause, ReleasedBy by = ReleasedBy::callee) {
    return to_string(outcome_of({.cause = {cause}, .released_by = by}));
  };
  EXPECT_EQ(outcome(16, ReleasedBy::caller), "cancelled");
  EXPECT_EQ(outcome(17), "busy");
  EXPECT_EQ(outcome(19, ReleasedBy::border), "no_answer");
  EXPECT_EQ(outcome(21), "declined");
  EXPECT_EQ(outcome(1), "wrong_number");
  EXPECT_EQ(outcome(34), "failed");
  EXPECT_EQ(outcome(102, ReleasedBy::border), "failed");
}

TEST(CsvCell, IsNeverAFormulaOrANumber) {
  const std::vector<std::pair<std::string, std::string>> cells{{"beta", R"("beta")"},
                                                               {"", R"("")"},
                                                               {"0612345678", R"("'0612345678")"},
                                                               {"+390612345678", R"("'+390612345678")"},
                                                               {"=1+1", R"("'=1+1")"},
                                                               {"-1", R"("'-1")"},
                                                               {"@SUM(A1)", R"x("'@SUM(A1)")x"},
                                                               {" =1", R"("' =1")"},
                                                               {"\t=1", "\"'\xEF\xBF\xBD=1\""},
                                                               {"a\r\n=1", "\"a\xEF\xBF\xBD\xEF\xBF\xBD=1\""},
                                                               {"a;=1", R"("a;'=1")"},
                                                               {"a\", \"=1", R"("a"", ""'=1")"}};
  for (const auto& [text, cell] : cells) EXPECT_EQ(text_cell(text), cell);
}

TEST(CsvTimeBound, IsWholeFieldsOfAUtcTime) {
  EXPECT_EQ(parse_time_bound("2026-03"), "2026-03");
  EXPECT_EQ(parse_time_bound("2026-03-01 09:30Z"), "2026-03-01T09:30");
  for (const char* bad : {"2026", "2026-3", "01/03/2026", "2026-02-30", "2026-03-01T24", "2026-03-01T09:30+01"}) {
    EXPECT_THAT(parse_time_bound(bad).error(), HasSubstr("is not a UTC time")) << bad;
  }
}

class CsvExport : public testing::Test {
 protected:
  ExportResult run(const std::string& content, const ExportOptions& options = {}) {
    std::ofstream(file) << content;
    csv.str("");
    return export_csv({file}, options, csv);
  }

  ScratchFolder folder;
  std::filesystem::path file = folder.path() / "calls.jsonl";
  std::ostringstream csv;
};

TEST_F(CsvExport, ChoosesByPeerAndByInclusiveTimes) {
  const auto rows = [&](const ExportOptions& options) { return run(line_of(sample_call()), options).rows; };
  EXPECT_EQ(rows({.from = "2026-03-01T09:00:00", .to = "2026-03-01T09:00:00"}), 1);
  EXPECT_EQ(rows({.to = "2026-03", .peer = "beta"}), 1);
  EXPECT_EQ(rows({.from = "2026-03-01T09:01"}), 0);
  EXPECT_EQ(rows({.to = "2026-03-01T08"}), 0);
  EXPECT_EQ(rows({.peer = "gamma"}), 0);
}

TEST_F(CsvExport, UsesDecimalCommasWithSemicolons) {
  run(line_of(sample_call()), {.semicolons = true});
  EXPECT_THAT(csv.str(), StartsWith("\xEF\xBB\xBFversion;id;started;"));
  EXPECT_THAT(csv.str(), HasSubstr(";2026-03-01T09:01:05.500Z;61,5;\"geographic\";"));
}

TEST_F(CsvExport, NamesBadLinesAndExportsTheRest) {
  const std::string good = line_of(sample_call());
  const auto result = run(good + "\nnoise\n{\"version\":2}\n" + good + good.substr(0, 40));
  EXPECT_EQ(result.rows, 2);
  EXPECT_THAT(result.problems, ElementsAre(EndsWith(":3: not a call record"),
                                           EndsWith(":4: a record of version 2; this Varco reads version 1")));
}

}  // namespace
}  // namespace varco::sbc
