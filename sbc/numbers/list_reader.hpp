#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <istream>
#include <string>
#include <vector>

#include "sbc/numbers/row.hpp"

namespace varco::sbc {

inline constexpr std::uint64_t most_list_lines = 100'000'000;
inline constexpr std::size_t most_reported_rows = 100;

struct ListProblem {
  std::uint64_t line = 0;  // 0 for the file as a whole
  std::string what;
};

// One CSV file, checked and sorted.
struct ListContent {
  NumberList list = NumberList::blocks;
  bool changes = false;        // it changes the list, and does not replace it
  bool may_shrink = false;     // it may empty a list, or replace a long one with under half as many rows
  std::deque<NumberRow> rows;  // by key, each key once; a deque grows without a second copy
  std::vector<std::string> ignored_columns;
  bool may_lack_zeros = false;        // no number starts with 0, and all but the mobile ones could
  std::vector<ListProblem> problems;  // the first `most_reported_rows`
  std::uint64_t problem_count = 0;
};

// Told now and then how many rows are done.
using RowProgress = std::function<void(std::uint64_t rows)>;

// A file with an `action` column holds changes, whatever `changes` says.
ListContent read_list(NumberList list, std::istream& in, bool changes, const RowProgress& progress = {});

inline constexpr std::uint64_t progress_step = 1'000'000;

}  // namespace varco::sbc
