#include "sip/message/lines.hpp"

#include <algorithm>

#include "sip/message/syntax.hpp"

namespace varco::sip {

std::string_view skip_line_ends(std::string_view text) {
  while (!text.empty() && (text.front() == '\r' || text.front() == '\n')) text.remove_prefix(1);
  return text;
}

std::string_view take_line(std::string_view& rest) {
  std::string_view line = rest.substr(0, rest.find('\n'));
  rest.remove_prefix(std::min(line.size() + 1, rest.size()));
  if (line.ends_with('\r')) line.remove_suffix(1);
  return line;
}

std::optional<std::string_view> HeaderReader::next() {
  if (found_blank_line_ || rest_.empty()) return std::nullopt;
  const bool has_line_end = rest_ != "\r";
  const std::string_view first = take_line(rest_);
  if (first.empty()) {
    found_blank_line_ = has_line_end;
    return std::nullopt;
  }
  std::string_view last = first;
  while (rest_.starts_with(' ') || rest_.starts_with('\t')) last = take_line(rest_);
  return std::string_view(first.begin(), last.end());
}

HeaderView split_header(std::string_view line) {
  const std::size_t colon = line.find(':');
  if (colon == std::string_view::npos) return {};
  return {trim(line.substr(0, colon)), trim(line.substr(colon + 1))};
}

std::size_t unfold(std::string_view value, char* out) {
  std::size_t size = 0;
  bool in_fold = false;
  for (const char c : value) {
    const bool folding = c == '\r' || c == '\n' || (in_fold && (c == ' ' || c == '\t'));
    if (!folding || !in_fold) out[size++] = folding ? ' ' : c;
    in_fold = folding;
  }
  return size;
}

void append_as_text(std::string& out, std::string_view text) {
  if (!has_control(text)) {
    out += text;
    return;
  }
  bool escaped = false;
  for (const char c : text) {
    const bool allowed = static_cast<unsigned char>(c) >= 0x20 || c == '\t' || (escaped && c != '\r' && c != '\n');
    out += allowed ? c : ' ';
    escaped = !escaped && c == '\\';
  }
}

bool is_writable_name(std::string_view name) {
  return is_token(name) && !equals_ignoring_case(name, "Content-Length") && !equals_ignoring_case(name, "l");
}

void append_header(std::string& out, std::string_view name, std::string_view value) {
  if (!is_writable_name(name)) return;
  out += name;
  out += ':';
  out += ' ';
  append_as_text(out, value);
  out += '\r';
  out += '\n';
}

}  // namespace varco::sip
