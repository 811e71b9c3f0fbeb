#include "sbc/numbers/list_reader.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <sstream>

#include "sbc/numbers/text_lines.hpp"

namespace varco::sbc {
namespace {

using enum NumberList;

// The rows as an export writes them, or else the problems.
std::string reading(NumberList list, const std::string& file) {
  std::istringstream in(file);
  const ListContent content = read_list(list, in, false);
  std::string text;
  for (const auto& [line, what] : content.problems) text += fmt::format("{}: {}\n", line, what);
  if (!text.empty()) return text;
  for (const NumberRow& row : content.rows) text += csv_line(list, row);
  return text;
}

std::string as_utf16(std::string_view ascii, bool big_endian) {
  std::string wide;
  for (const char c : ascii) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

testing::AssertionResult starts(const std::string& text, std::string_view start) {
  return testing::AssertionResult(text.starts_with(start)) << text;
}

TEST(ListReader, AFileAsPeopleSaveItReadsAsTheCleanOne) {
  const std::string clean = "number,op_id,routing_block\n3351110001,203,\n0212340002,202,032500\n";
  const std::string titled =
      "sep=;\r\nNumeri portati, novit\xE0\r\n;;\r\nNumber;Op ID;Routing-Block\r\n\r\n3351110001;203\r\n;;\r\n"
      "0212340002;202;032500";
  const std::string tabbed =
      "op_id\tnote\trouting_block\tnumber\r203\t\"a\r\"\"b\"\"\"\t\t+39 335 111 0001\r202\t\t032500\t00390212340002\r";
  const std::string quoted =
      "\"number\",\"op_id\",\"routing_block\"\n \"3,351,110,001\" , 203.0 ,\n=\"0212340002\",202,'032500\n";
  const std::string barred = "number|op_id|routing_block\n393351110001|203|\n02\u00A01234-0002|202|032500\n";
  for (const std::string& file :
       {clean, "\xEF\xBB\xBF" + clean, "\xFF\xFE" + as_utf16(clean, false), "\xFE\xFF" + as_utf16(clean, true),
        as_utf16(clean, false), as_utf16(clean, true), clean + clean, clean + "\x1A", titled, tabbed, quoted, barred}) {
    EXPECT_EQ(reading(ported, file), "0212340002,202,032500\n3351110001,203,\n") << file;
  }
}

TEST(ListReader, DamageIsNamedByLineAndCause) {
  for (const auto& [row, cause] : std::initializer_list<std::pair<std::string, std::string>>{
           {"3.35E+09,203,", R"(number "3.35E+09" is in scientific notation)"},
           {"\"3,35111E+09\",203,", R"(number "3,35111E+09" is in scientific notation)"},
           {"212340001,203,", R"(number "212340001" has lost its leading 0)"},
           {"121555123,203,", R"(number "121555123" has lost its leading 0)"},
           {"+39212340001,203,", R"(number "+39212340001" has lost its leading 0)"},
           {"331123456,203,033112", R"(number "331123456" has a routing block but is not geographic)"},
           {"0212340001,203,32500", R"(routing_block "32500" has lost its leading 0)"},
           {"0212340001,203,140120", R"(routing_block "140120" is not a routing block)"},
           {"0212340001,103,", R"(op_id "103" is not an operator id)"},
           {"0212340001,,", "op_id is empty"},
           {",203,", "number is empty"},
           {"#####,203,", R"(number "#####" is not a number)"},
           {"02123\x1B[2J,203,", R"(number "02123?[2J" is not a number)"},
           {"+442079460000,203,", R"(number "+442079460000" is not valid: only Italian)"},
           {"33511100011,203,", R"(number "33511100011" is not valid: a mobile number has 9 or 10)"},
           {"0212340001,203,,7", "it has 4 cells, and the header 3"},
           {"\"0212340001,203,", "a quotation mark is never closed"},
           {"800200001,202,", "800200001 is also on line 2, with other values"}}) {
    EXPECT_TRUE(starts(reading(ported, "number,op_id,routing_block\n800200001,203,\n\n" + row + "\n"), "4: " + cause));
  }
}

TEST(ListReader, BlocksAndSubscribersHaveTheirOwnRules) {
  EXPECT_EQ(reading(blocks, "prefix,op_id\n335,202\n032500,203\n112,202\n8941,202\n"),
            "032500,203\n112,202\n335,202\n8941,202\n");
  EXPECT_TRUE(starts(reading(blocks, "prefix,op_id\n21234,201\n"), R"(2: prefix "21234" has lost its leading 0)"));
  EXPECT_TRUE(starts(reading(blocks, "prefix,op_id\n39021234,201\n"), R"(2: prefix "39021234" may be a mobile block)"));
  const std::string header = "number,preselected_carrier,wlr_op_id\n";
  EXPECT_EQ(reading(subscribers, header + "0212341000,10033,203\n"), "0212341000,10033,203\n");
  EXPECT_TRUE(starts(reading(subscribers, header + "0212341000,22,\n"), R"(2: preselected_carrier "22" is not)"));
  EXPECT_TRUE(starts(reading(subscribers, header + "331123456,1022,\n"), R"(2: number "331123456" has lost its)"));
}

TEST(ListReader, AnExportKeepsTheCountryCodeWhereANumberWouldLookDamaged) {
  EXPECT_EQ(reading(blocks, "prefix,op_id\n+3919612,202\n+393933123,203\n+39393,203\n"),
            "+3919612,202\n393,203\n+393933123,203\n");
}

TEST(ListReader, AFileThatIsNoListSaysWhatItIs) {
  EXPECT_TRUE(starts(reading(ported, ""), "0: it is empty"));
  EXPECT_TRUE(starts(reading(ported, "0212340001,203,\n"), "0: it has no header; a ported list starts with number,"));
  EXPECT_TRUE(starts(reading(ported, "prefix,op_id\n335,202\n"), "0: it has no header"));
  EXPECT_TRUE(starts(reading(ported, "0212340001,203\nnumber,op_id\n"), "1: a row stands above the header"));
  EXPECT_TRUE(starts(reading(ported, "number,op_id,Op ID\n"), "1: column op_id is there twice"));
  EXPECT_TRUE(starts(reading(ported, "PK\x03\x04"), "0: it is a workbook"));
  EXPECT_TRUE(starts(reading(ported, "\x1F\x8B"), "0: it is compressed"));
  EXPECT_TRUE(starts(reading(ported, as_utf16("number,op_id\n", false) + '3'), "0: it ends in the middle"));
  EXPECT_TRUE(starts(reading(ported, "number,op_id\n" + std::string(TextLines::longest_line + 1, '3')),
                     "0: line 2 is longer than"));
}

TEST(ListReader, AMisnamedColumnIsAnError) {
  EXPECT_TRUE(starts(reading(subscribers, "number,carrier,wlr_op_id\n0212341000,1022,\n"),
                     R"(1: column preselected_carrier is missing, and column "carrier" is unknown)"));
  EXPECT_TRUE(starts(reading(ported, "azione;number;op_id\nremove;3351234567;203\n"), "1: column routing_block is"));
  EXPECT_TRUE(starts(reading(blocks, "azione;prefix;op_id\nRemove;335;203\n"), R"(2: "Remove" stands in a column)"));
  EXPECT_EQ(reading(blocks, "note;prefix;op_id\nnew;335;203\n"), "335,203\n");
}

TEST(ListReader, AFileWhoseServicesCouldAllBeGeographicIsSuspect) {
  const auto suspect = [](const std::string& rows) {
    std::istringstream in("number,op_id\n3351234567,203\n" + rows);
    return read_list(ported, in, false).may_lack_zeros;
  };
  for (const std::string number : {"803123456", "89912345", "199123456", "5512345678", "7001234567"}) {
    EXPECT_TRUE(suspect(number + ",203\n")) << number;
    EXPECT_FALSE(suspect("+39" + number + ",203\n"));
    EXPECT_FALSE(suspect(number + ",203\n0212340001,203\n"));
    EXPECT_FALSE(suspect(number + ",203\n848123456,203\n"));
  }
  EXPECT_FALSE(suspect(""));
}

TEST(ListReader, EveryBadRowIsCountedAndTheFirstHundredAreShown) {
  std::string file = "number,op_id\n";
  for (int row = 0; row < 250; ++row) file += "x,203\n";
  std::istringstream in(file);
  const ListContent content = read_list(ported, in, false);
  EXPECT_EQ(content.problem_count, 250U);
  EXPECT_EQ(content.problems.size(), most_reported_rows);
}

TEST(TextLines, LinesAreCountedRightWhereverTheBufferEnds) {
  for (std::size_t length = 65533; length <= 65536; ++length) {
    std::istringstream in(std::string(length, 'a') + "\r\nb\r\n\r\nc");
    TextLines lines(in);
    EXPECT_EQ(lines.next().value().size(), length);
    for (const char* line : {"b", "", "c"}) EXPECT_EQ(lines.next(), line);
    EXPECT_EQ(lines.line(), 4U);
    EXPECT_FALSE(lines.next());
  }
}

}  // namespace
}  // namespace varco::sbc
