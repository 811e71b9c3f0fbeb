#include "sbc/records/csv_export.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <chrono>
#include <fstream>
#include <nlohmann/json.hpp>

#include "sbc/log/text.hpp"
#include "sbc/records/record.hpp"

namespace varco::sbc {
namespace {

using nlohmann::json;

constexpr std::size_t problems_listed = 20;

std::string text_of(const json& record, const std::string& name) {
  const auto field = record.find(name);
  return field != record.end() && field->is_string() ? field->get<std::string>() : "";
}

bool is_wanted(const json& record, const ExportOptions& options) {
  const std::string started = text_of(record, "started");
  if (started < options.from || started.substr(0, options.to.size()) > options.to) return false;
  return options.peer.empty() || text_of(record, "in_peer") == options.peer ||
         text_of(record, "out_peer") == options.peer;
}

std::string cell_of(const json& record, const RecordField& field, const ExportOptions& options) {
  const auto value = record.find(field.name);
  if (value == record.end() || value->is_null() || value->is_structured()) return "";
  std::string text = value->is_string() ? value->get<std::string>() : value->dump();
  if (value->is_number() || value->is_boolean()) {
    if (options.semicolons) std::ranges::replace(text, '.', ',');
    return text;
  }
  const bool is_time = text.starts_with('2') && text.find_first_not_of("0123456789-T:.Z") == std::string::npos;
  return field.kind == FieldKind::time && is_time ? text : text_cell(text);
}

template <typename CellOf>
void write_row(std::ostream& out, const ExportOptions& options, CellOf cell) {
  static const std::vector<RecordField> fields = record_fields();
  for (const RecordField& field : fields) {
    if (&field != &fields.front()) out << (options.semicolons ? ';' : ',');
    out << cell(field);
  }
  out << "\r\n";
}

void note_problem(ExportResult& result, std::string problem) {
  if (++result.unreadable <= problems_listed) result.problems.push_back(std::move(problem));
}

void export_file(const std::filesystem::path& file, const ExportOptions& options, std::ostream& out,
                 ExportResult& result) {
  std::ifstream in(file);
  if (!in) return note_problem(result, fmt::format("{}: {}", file.string(), std::generic_category().message(errno)));
  std::string line;
  for (std::size_t number = 1; std::getline(in, line); ++number) {
    if (line.find_first_not_of(" \t\r") == std::string::npos) continue;
    const json record = json::parse(line, nullptr, false);
    if (!record.is_object() || !record.contains("version") || !record["version"].is_number()) {
      const bool being_written = in.eof() && line.starts_with(R"({"version":)");
      if (!being_written) note_problem(result, fmt::format("{}:{}: not a call record", file.string(), number));
    } else if (record["version"] != record_version) {
      note_problem(result, fmt::format("{}:{}: a record of version {}; this Varco reads version {}", file.string(),
                                       number, printable(record["version"].dump()), record_version));
    } else if (is_wanted(record, options)) {
      write_row(out, options, [&](const RecordField& field) { return cell_of(record, field, options); });
      ++result.rows;
    }
  }
}

}  // namespace

tl::expected<std::string, std::string> parse_time_bound(std::string_view text) {
  constexpr std::string_view pattern = "0000-00-00T00:00:00";
  constexpr std::string_view earliest = "0000-01-01T00:00:00";
  constexpr std::array<std::size_t, 5> whole_fields{7, 10, 13, 16, 19};
  std::string bound(text);
  if (bound.ends_with('Z')) bound.pop_back();
  std::ranges::replace(bound, ' ', 'T');

  const auto fits = [](char c, char wanted) { return wanted == '0' ? c >= '0' && c <= '9' : c == wanted; };
  if (std::ranges::count(whole_fields, bound.size()) != 0 &&
      std::ranges::equal(bound, pattern.substr(0, bound.size()), fits)) {
    const std::string full = bound + std::string(earliest.substr(bound.size()));
    const auto field = [&](std::size_t at, std::size_t size = 2) { return std::stoi(full.substr(at, size)); };
    const auto date = std::chrono::year(field(0, 4)) / field(5) / field(8);
    if (date.ok() && field(11) < 24 && field(14) < 60 && field(17) < 60) return bound;
  }
  return tl::unexpected(
      fmt::format("\"{}\" is not a UTC time such as 2026-03, 2026-03-01 or 2026-03-01T09:30", printable(text)));
}

ExportResult export_csv(const std::vector<std::filesystem::path>& files, const ExportOptions& options,
                        std::ostream& out) {
  out << "\xEF\xBB\xBF";  // without it, Excel does not take the file for UTF-8
  write_row(out, options, [](const RecordField& field) { return field.name; });
  ExportResult result;
  for (const auto& file : files) export_file(file, options, out, result);
  return result;
}

std::string text_cell(std::string_view text) {
  const std::string clean = printable(text);
  std::string cell = clean.empty() || std::isalpha(static_cast<unsigned char>(clean.front())) != 0 ? "\"" : "\"'";
  // A spreadsheet that expects the other separator ignores our quotes, and starts a cell in the middle of this one.
  bool may_start_cell = false;
  for (const char c : clean) {
    if (may_start_cell && (c == '=' || c == '+' || c == '-' || c == '@')) cell += '\'';
    may_start_cell = c == ',' || c == ';' || (may_start_cell && (c == ' ' || c == '"'));
    if (c == '"') cell += '"';
    cell += c;
  }
  return cell + '"';
}

}  // namespace varco::sbc
