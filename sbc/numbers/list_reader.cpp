#include "sbc/numbers/list_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>

#include "sbc/numbers/cells.hpp"
#include "sbc/numbers/csv.hpp"
#include "sbc/numbers/text_lines.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc {
namespace {

constexpr std::uint64_t most_title_lines = 100;
constexpr std::size_t most_lines_in_a_record = 20;

enum Column : std::uint8_t { key_column, op_id_column, code_column, action_column, column_count };
using ColumnNames = std::array<std::string_view, column_count>;

ColumnNames column_names(NumberList list) {
  if (list == NumberList::blocks) return {"prefix", "op_id", {}, "action"};
  if (list == NumberList::ported) return {"number", "op_id", "routing_block", "action"};
  return {"number", "wlr_op_id", "preselected_carrier", "action"};
}

// "Op ID", "op-id" and "op_id" are one name.
bool names_column(std::string_view cell, std::string_view name) {
  const auto letters = [](std::string_view text) {
    std::string kept;
    for (const char c : text) {
      if (c != ' ' && c != '_' && c != '-') kept += sip::to_lower(c);
    }
    return kept;
  };
  return !name.empty() && letters(cell) == letters(name);
}

bool is_action(std::string_view cell) {
  return sip::equals_ignoring_case(cell, "add") || sip::equals_ignoring_case(cell, "remove");
}

class ListReader {
 public:
  ListReader(NumberList list, std::istream& in, bool changes)
      : lines_(in), names_(column_names(list)), content_{.list = list, .changes = changes} {}

  ListContent read(const RowProgress& progress) {
    if (find_header()) read_rows(progress);
    if (!lines_.fault().empty()) report(0, lines_.fault());
    sort_and_merge();
    std::ranges::stable_sort(content_.problems, {}, &ListProblem::line);
    return std::move(content_);
  }

 private:
  void report(std::uint64_t line, std::string what) {
    if (content_.problem_count++ < most_reported_rows) content_.problems.push_back({line, std::move(what)});
  }

  bool has(Column column) const {
    return std::ranges::any_of(cells_, [&](const std::string& cell) { return names_column(cell, names_[column]); });
  }

  bool is_header() const {
    return has(key_column) && (has(op_id_column) || (content_.list == NumberList::subscribers && has(code_column)));
  }

  bool find_header() {
    std::uint64_t first_data = 0;
    for (auto line = lines_.next(); line && lines_.line() <= most_title_lines; line = lines_.next()) {
      for (const char delimiter : {',', ';', '\t', '|'}) {
        split_cells(*line, delimiter, cells_);
        if (is_header()) {
          delimiter_ = delimiter;
          if (first_data != 0) report(first_data, "a row stands above the header");
          return take_header();
        }
        const bool is_data =
            cells_.size() > 1 && read_number_cell(content_.list, cells_[0]) && read_op_id_cell(cells_[1]);
        if (is_data && first_data == 0) first_data = lines_.line();
      }
    }
    const std::string_view header = csv_header(content_.list);
    if (lines_.fault().empty()) {
      report(0, fmt::format("{}; a {} list starts with {}", lines_.line() == 0 ? "it is empty" : "it has no header",
                            name_of(content_.list), header.substr(0, header.size() - 1)));
    }
    return false;
  }

  bool take_header() {
    header_ = cells_;
    for (std::size_t at = 0; at < header_.size(); ++at) {
      const auto name =
          std::ranges::find_if(names_, [&](std::string_view each) { return names_column(header_[at], each); });
      if (name == names_.end()) {
        if (!header_[at].empty()) content_.ignored_columns.push_back(quoted_cell(header_[at]));
        continue;
      }
      auto& position = positions_.at(static_cast<std::size_t>(name - names_.begin()));
      if (position) {
        report(lines_.line(), fmt::format("column {} is there twice", *name));
        return false;
      }
      position = at;
    }
    content_.changes = content_.changes || positions_[action_column].has_value();
    return !may_be_misnamed(op_id_column) && !may_be_misnamed(code_column);
  }

  bool may_be_misnamed(Column column) {
    if (names_[column].empty() || positions_[column] || content_.ignored_columns.empty()) return false;
    report(lines_.line(),
           fmt::format("column {} is missing, and column {} is unknown; correct its name, or add an empty {}",
                       names_[column], content_.ignored_columns.front(), names_[column]));
    return true;
  }

  // Without its 0, a number of 080, 089, 019, 055 or 070 may be a valid service, so only the whole file can tell.
  void look_for_lost_zero(const std::string& number) {
    if (zeros_intact_ || number.starts_with('3') || cell(key_column).starts_with('+')) return;
    zeros_intact_ = number.starts_with('0') || !read_number_cell(content_.list, '0' + number);
    content_.may_lack_zeros = !zeros_intact_;
  }

  // Joins the lines of a record whose quoted cell has line breaks.
  bool split_record(std::string_view line) {
    if (split_cells(line, delimiter_, cells_)) return true;
    std::string record(line);
    for (std::size_t count = 1; count < most_lines_in_a_record; ++count) {
      const auto more = lines_.next();
      if (!more) break;
      record.append(1, ' ').append(*more);
      if (split_cells(record, delimiter_, cells_)) return true;
    }
    return false;
  }

  void read_rows(const RowProgress& progress) {
    while (const auto text = lines_.next()) {
      const std::uint64_t line = lines_.line();
      if (line > most_list_lines) return report(0, fmt::format("it has more than {} lines", most_list_lines));
      if (progress && line % progress_step == 0) progress(line);
      if (text->starts_with("# ")) continue;
      if (!split_record(*text)) {
        report(line, "a quotation mark is never closed");
      } else if (cells_ != header_ && !std::ranges::all_of(cells_, &std::string::empty)) {
        if (auto fault = read_row(line); !fault.empty()) report(line, std::move(fault));
      }
    }
  }

  std::string_view cell(Column column) const {
    const auto& position = positions_[column];
    return position && *position < cells_.size() ? std::string_view(cells_[*position]) : std::string_view();
  }

  std::string blame(Column column, std::string_view fault) const {
    if (cell(column).empty()) return fmt::format("{} {}", names_[column], fault);
    return fmt::format("{} {} {}", names_[column], quoted_cell(cell(column)), fault);
  }

  tl::expected<RowValue, std::string> read_value(std::string_view number) const {
    std::optional<policies::OpId> op_id;
    if (content_.list != NumberList::subscribers || !cell(op_id_column).empty()) {
      const auto id = read_op_id_cell(cell(op_id_column));
      if (!id) return tl::make_unexpected(blame(op_id_column, id.error()));
      op_id = *id;
    }
    if (cell(code_column).empty()) return pack_row(op_id, {});
    const bool is_block = content_.list == NumberList::ported;
    const auto code = is_block ? read_block_cell(cell(code_column)) : read_carrier_cell(cell(code_column));
    if (!code) return tl::make_unexpected(blame(code_column, code.error()));
    if (is_block && !number.starts_with('0')) {
      return tl::make_unexpected(
          blame(key_column, "has a routing block but is not geographic; it may have lost its leading 0"));
    }
    return pack_row(op_id, *code);
  }

  // Gives what is wrong with the row, or nothing.
  std::string read_row(std::uint64_t line) {
    const auto number = read_number_cell(content_.list, cell(key_column));
    if (!number) return blame(key_column, number.error());
    for (std::size_t at = header_.size(); at < cells_.size(); ++at) {
      if (!cells_[at].empty()) return fmt::format("it has {} cells, and the header {}", cells_.size(), header_.size());
    }
    if (const auto action = std::ranges::find_if(cells_, is_action);
        action != cells_.end() && !positions_[action_column]) {
      return fmt::format("{} stands in a column that is not named action", quoted_cell(*action));
    }
    look_for_lost_zero(*number);
    const bool removes = sip::equals_ignoring_case(cell(action_column), "remove");
    if (positions_[action_column] && !is_action(cell(action_column))) {
      return blame(action_column, "must be add or remove");
    }
    const auto value = removes ? RowValue{} : read_value(*number);
    if (!value) return value.error();
    content_.rows.push_back({key_of(*number).value(), *value, static_cast<std::uint32_t>(line)});
    return {};
  }

  // Changes are applied in order, so the last for a number wins. A whole list may repeat a row, but not contradict it.
  void sort_and_merge() {
    auto& rows = content_.rows;
    std::sort(rows.begin(), rows.end(), [](const NumberRow& a, const NumberRow& b) {
      return std::tie(a.key.bits, a.line) < std::tie(b.key.bits, b.line);
    });
    auto kept = rows.begin();
    for (const NumberRow row : rows) {
      if (kept != rows.begin() && (kept - 1)->key == row.key) {
        --kept;
        if (!content_.changes && kept->value != row.value) {
          report(row.line, fmt::format("{} is also on line {}, with other values", digits_of(row.key), kept->line));
        }
      }
      *kept++ = row;
    }
    rows.erase(kept, rows.end());
  }

  TextLines lines_;
  ColumnNames names_;
  ListContent content_;
  char delimiter_ = ',';
  bool zeros_intact_ = false;
  std::vector<std::string> header_;
  std::array<std::optional<std::size_t>, column_count> positions_;
  std::vector<std::string> cells_;
};

}  // namespace

ListContent read_list(NumberList list, std::istream& in, bool changes, const RowProgress& progress) {
  return ListReader(list, in, changes).read(progress);
}

}  // namespace varco::sbc
