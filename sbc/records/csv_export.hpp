#pragma once

#include <filesystem>
#include <ostream>
#include <string>
#include <string_view>
#include <tl/expected.hpp>
#include <vector>

namespace varco::sbc {

struct ExportOptions {
  // Bounds on a call's start in UTC, both inclusive, each as far as it goes: "2026-03" is the whole month.
  std::string from;
  std::string to;
  std::string peer;         // on either leg
  bool semicolons = false;  // and decimal commas, as an Italian spreadsheet expects
};

struct ExportResult {
  std::size_t rows = 0;
  std::size_t unreadable = 0;
  std::vector<std::string> problems;  // the first few of those, by file and line
};

// A bound as a person types it, in the form that ExportOptions takes.
tl::expected<std::string, std::string> parse_time_bound(std::string_view text);

ExportResult export_csv(const std::vector<std::filesystem::path>& files, const ExportOptions& options,
                        std::ostream& out);

// A quoted cell that a spreadsheet neither runs as a formula nor turns into a number.
std::string text_cell(std::string_view text);

}  // namespace varco::sbc
