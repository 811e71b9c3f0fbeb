// The reader of the number lists. What it accepts must come back the same from its own export.
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <sstream>
#include <string>

#include "sbc/numbers/list_reader.hpp"

namespace {

using namespace varco::sbc;

ListContent read(NumberList list, const std::string& text) {
  std::istringstream in(text);
  return read_list(list, in, false);
}

void check(NumberList list, const std::string& text) {
  const ListContent content = read(list, text);
  for (const ListProblem& problem : content.problems) {
    if (!std::ranges::all_of(problem.what, [](char c) { return c >= ' ' && c <= '~'; })) std::abort();
  }
  std::deque<NumberRow> kept = content.rows;
  std::erase_if(kept, [](const NumberRow& row) { return row.value == RowValue{}; });
  if (kept.empty()) return;
  std::string exported(csv_header(list));
  for (const NumberRow& row : kept) exported += csv_line(list, row);
  const ListContent again = read(list, exported);
  const auto same = [](const NumberRow& a, const NumberRow& b) { return a.key == b.key && a.value == b.value; };
  if (again.problem_count > 0 || !std::ranges::equal(kept, again.rows, same)) std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text(data, data + size);
  for (const NumberList list : number_lists) check(list, text);
  return 0;
}
