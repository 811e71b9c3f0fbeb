#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// The small pieces of RFC 3261 §25. All take linear time, and views point into the argument.
namespace varco::sip {

constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

constexpr bool equals_ignoring_case(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (a[i] != b[i] && to_lower(a[i]) != to_lower(b[i])) return false;
  }
  return true;
}

constexpr bool starts_with_ignoring_case(std::string_view text, std::string_view prefix) {
  return equals_ignoring_case(text.substr(0, prefix.size()), prefix);
}

std::string_view trim(std::string_view text);  // of spaces and control characters
bool is_token(std::string_view text);

// Digits and nothing else, up to 2^32 - 1.
std::optional<std::uint32_t> parse_number(std::string_view digits);

// Takes the next item off `rest`, trimmed. A separator inside "..." or <...> separates nothing.
std::string_view take_item(std::string_view& rest, char separator);

// The non-empty items of a list.
std::vector<std::string_view> split_values(std::string_view list, char separator = ',');

// What precedes the first parameter: "1800" of "1800;refresher=uac".
std::string_view without_parameters(std::string_view value);

// Looks for ";name" in a header value, or in the parameters of a Uri or a NameAddr, in any case. A parameter without a
// value gives an empty view; a quoted value keeps its quotes (see unquote). Parameters inside <...> are not looked at.
std::optional<std::string_view> parameter(std::string_view text, std::string_view name);

// The same text without any ";name[=value]": a From without its tag, for example.
std::string without_parameter(std::string_view text, std::string_view name);

std::string unescape(std::string_view text);      // %XX, which may yield any byte; a stray % stays
std::string escape_user(std::string_view text);   // for a URI's user part; ';' and '=' stay, '#' becomes %23
std::string escape_value(std::string_view text);  // for the value of a URI's parameter or header
std::string quote(std::string_view text);         // a quoted-string; control characters become spaces
std::string unquote(std::string_view text);       // text that is not in quotes comes back as it is

}  // namespace varco::sip
