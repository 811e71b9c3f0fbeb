#include "sbc/config/problem.hpp"

#include <algorithm>

namespace varco::sbc::config {

bool has_errors(const Problems& problems) {
  return std::ranges::any_of(problems, [](const Problem& each) { return each.severity == Problem::Severity::error; });
}

std::string to_string(const Problem& problem, const std::string& file) {
  std::string text = file;
  if (problem.line > 0) text += ':' + std::to_string(problem.line);
  text += problem.severity == Problem::Severity::error ? ": error: " : ": warning: ";
  if (!problem.key.empty()) text += problem.key + ": ";
  text += problem.what + ". Fix: " + problem.fix;
  if (!text.ends_with('?')) text += '.';
  // A key may hold any character, and the line goes to a terminal.
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < 0x20 || c == 0x7f; }, '?');
  return text;
}

}  // namespace varco::sbc::config
