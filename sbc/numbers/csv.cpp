#include "sbc/numbers/csv.hpp"

#include <array>

namespace varco::sbc {
namespace {

// No-break, narrow and zero-width spaces in UTF-8, and the no-break space of the 8-bit code pages.
constexpr std::array<std::string_view, 4> odd_spaces{"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x8B", "\xA0"};
constexpr char dos_end_of_file = '\x1A';

// The length of the white space that `text` starts with.
std::size_t space_length(std::string_view text) {
  if (text[0] == ' ' || text[0] == '\t' || text[0] == dos_end_of_file) return 1;
  if (static_cast<unsigned char>(text[0]) < 0x80) return 0;
  for (const std::string_view space : odd_spaces) {
    if (text.starts_with(space)) return space.size();
  }
  return 0;
}

void trim_end(std::string& cell) { cell.erase(cell.find_last_not_of(' ') + 1); }

}  // namespace

bool split_cells(std::string_view record, char delimiter, std::vector<std::string>& cells) {
  cells.clear();
  std::string* cell = &cells.emplace_back();
  bool in_quotes = false;
  while (!record.empty()) {
    const char c = record[0];
    std::size_t used = 1;
    if (c == delimiter && !in_quotes) {
      trim_end(*cell);
      cell = &cells.emplace_back();
    } else if (in_quotes && record.starts_with("\"\"")) {
      *cell += c;
      used = 2;
    } else if (c == '"' && (in_quotes || cell->empty())) {
      in_quotes = !in_quotes;
    } else if (const std::size_t space = space_length(record); space > 0) {
      if (!cell->empty()) *cell += ' ';
      used = space;
    } else {
      *cell += c;
    }
    record.remove_prefix(used);
  }
  trim_end(*cell);
  return !in_quotes;
}

std::string quoted_cell(std::string_view cell) {
  constexpr std::size_t longest = 40;
  std::string text = "\"";
  for (const char c : cell.substr(0, longest)) text += c >= ' ' && c <= '~' ? c : '?';
  return text + (cell.size() > longest ? "...\"" : "\"");
}

}  // namespace varco::sbc
