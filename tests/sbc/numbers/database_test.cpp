#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <map>
#include <random>
#include <sstream>

#include "sbc/numbers/store.hpp"
#include "sbc/numbers/transfer.hpp"

namespace varco::sbc {
namespace {

using policies::OpId;

class Database : public testing::Test {
 protected:
  void SetUp() override {
    std::string name = testing::TempDir() + "varco-numbers-XXXXXX";
    ASSERT_NE(::mkdtemp(name.data()), nullptr);
    folder = name;
  }
  void TearDown() override { std::filesystem::remove_all(folder); }

  tl::expected<std::vector<ListOutcome>, std::string> import(NumberList list, const std::string& file) {
    std::istringstream in(file);
    std::vector<ListContent> contents;
    EXPECT_EQ(contents.emplace_back(read_list(list, in, false)).problem_count, 0U);
    return import_lists(folder, std::move(contents));
  }

  std::string exported(NumberList list) {
    std::ostringstream out;
    EXPECT_TRUE(export_lists(folder, {{list, out}}));
    return out.str();
  }

  std::string opening_fault() {
    const auto counts = NumberDatabase(folder).refresh();
    return counts ? "" : counts.error();
  }

  std::string digits(std::string start, std::size_t more, unsigned base) {
    for (; more > 0; --more) start += static_cast<char>('0' + random() % base);
    return start;
  }

  std::filesystem::path folder;
  std::mt19937 random{769};
};

TEST_F(Database, WithoutAnImportTheListsAreEmpty) {
  NumberDatabase database(folder);
  EXPECT_EQ(database.refresh(), NumberCounts{});
  EXPECT_FALSE(database.snapshot().holder("0212345678"));
  EXPECT_FALSE(database.snapshot().ported("0212345678"));
  EXPECT_FALSE(export_lists(folder, {}));
}

TEST_F(Database, TheLongestPrefixWins) {
  for (const std::size_t count : {0U, 1U, 2U, 30U, 1500U}) {
    std::map<std::string, std::uint16_t> model;
    while (model.size() < count)
      model[digits("06", random() % 9, 3)] = static_cast<std::uint16_t>(200 + random() % 800);
    std::string file = "prefix,op_id\n";
    for (const auto& [prefix, id] : model) file += fmt::format("{},{}\n", prefix, id);
    ASSERT_TRUE(import(NumberList::blocks, file));

    NumberDatabase database(folder);
    ASSERT_EQ(database.refresh().value().blocks, count);
    for (int round = 0; round < 1000; ++round) {
      const std::string number = digits(std::array{"02", "06", "06", "06", "3"}.at(random() % 5), random() % 13, 3);
      std::string prefix = number;
      while (!prefix.empty() && !model.contains(prefix)) prefix.pop_back();
      ASSERT_EQ(database.snapshot().holder(number).value_or(OpId{}).value, prefix.empty() ? 0 : model[prefix])
          << number;
    }
  }
}

TEST_F(Database, DailyChangesGiveWhatAWholeListWould) {
  std::map<std::string, std::uint64_t> model;
  ASSERT_TRUE(import(NumberList::ported, "number,op_id\n"));
  for (const unsigned removals_in_ten : {0U, 3U, 9U, 10U, 10U, 2U}) {
    std::string file = "action,number,op_id\n";
    for (int row = 0; row < 2500; ++row) {
      const std::string number = digits("3351", 5 + random() % 2, 3);
      const bool removes = random() % 10 < removals_in_ten;
      model[number] = 200 + random() % 3;
      file += removes ? fmt::format("Remove,{}\n", number) : fmt::format("add,{},{}\n", number, model[number]);
      if (removes) model.erase(number);
    }
    const ListOutcome outcome = import(NumberList::ported, file).value().at(0);
    EXPECT_EQ(outcome.before + outcome.added - outcome.removed, model.size());
    std::string whole = "number,op_id,routing_block\n";
    for (const auto& [number, id] : model) whole += fmt::format("{},{},\n", number, id);
    ASSERT_EQ(exported(NumberList::ported), whole);
  }
}

TEST_F(Database, ChangesMakeNoDatabaseAndAHeaderEmptiesNoList) {
  const auto daily = import(NumberList::blocks, "action,prefix,op_id\nadd,335,202\n");
  ASSERT_FALSE(daily);
  EXPECT_TRUE(daily.error().ends_with("import the whole list first"));
  ASSERT_TRUE(import(NumberList::blocks, "prefix,op_id\n335,202\n"));
  EXPECT_FALSE(import(NumberList::blocks, "prefix,op_id\n"));
  EXPECT_EQ(exported(NumberList::blocks), "prefix,op_id\n335,202\n");
}

TEST_F(Database, AnImportLeavesTheOtherListsAlone) {
  ASSERT_TRUE(import(NumberList::subscribers, "number,preselected_carrier,wlr_op_id\n0212341000,10033,999\n"));
  ASSERT_TRUE(import(NumberList::ported, "number,op_id\n0212340001,203\n"));
  ASSERT_TRUE(import(NumberList::ported, "number,op_id,routing_block\n02123400021,202,099999\n"));
  NumberDatabase database(folder);
  EXPECT_EQ(database.refresh().value().generation, 3U);
  const auto lists = database.snapshot();
  EXPECT_EQ(lists.subscriber("0212341000").value().preselected_carrier, "10033");
  EXPECT_EQ(lists.subscriber("0212341000").value().renter, OpId{999});
  EXPECT_EQ(lists.ported("02123400021").value().routing_block, "099999");
  for (const char* absent : {"0212340001", "0212340002", "021234000210", "", "C60"}) EXPECT_FALSE(lists.ported(absent));
}

TEST_F(Database, ADamagedFileIsAnErrorAndNeverRead) {
  ASSERT_TRUE(import(NumberList::blocks, "prefix,op_id\n335,202\n"));
  std::filesystem::resize_file(number_file(folder), std::filesystem::file_size(number_file(folder)) - 4096);
  EXPECT_NE(opening_fault().find("it was cut short"), std::string::npos);
  std::ofstream(number_file(folder)) << std::string(20000, 'x');
  EXPECT_NE(opening_fault().find("it is not a number database"), std::string::npos);
  EXPECT_FALSE(import(NumberList::blocks, "prefix,op_id\n335,202\n"));
}

TEST_F(Database, AnotherFormatVersionIsRefused) {
  ASSERT_TRUE(import(NumberList::blocks, "prefix,op_id\n335,202\n"));
  {
    const NumberStore store(number_file(folder), NumberStore::Access::write);
    auto transaction = store.begin();
    std::string name = "version";
    std::string version = "2";
    MDB_val key{name.size(), name.data()};
    MDB_val value{version.size(), version.data()};
    MDB_dbi meta = 0;
    ASSERT_EQ(mdb_dbi_open(transaction.get(), "meta", 0, &meta), 0);
    ASSERT_EQ(mdb_put(transaction.get(), meta, &key, &value, 0), 0);
    ASSERT_EQ(mdb_txn_commit(transaction.release()), 0);
  }
  EXPECT_NE(opening_fault().find("it has format 2"), std::string::npos);
}

}  // namespace
}  // namespace varco::sbc
