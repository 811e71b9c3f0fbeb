#pragma once

#include <algorithm>
#include <charconv>
#include <optional>
#include <string_view>

namespace varco::sdp {

constexpr std::string_view trimmed(std::string_view text) {
  const auto blank = [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\0'; };
  while (!text.empty() && blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && blank(text.back())) text.remove_suffix(1);
  return text;
}

// Takes the text up to `separator` off the front of `rest`. Both come out trimmed.
constexpr std::string_view take(std::string_view& rest, char separator) {
  const auto end = rest.find(separator);
  const auto field = rest.substr(0, end);
  rest = end == std::string_view::npos ? std::string_view{} : trimmed(rest.substr(end + 1));
  return trimmed(field);
}

constexpr bool same_name(std::string_view one, std::string_view another) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return std::ranges::equal(one, another, {}, lower, lower);
}

template <typename Unsigned>
std::optional<Unsigned> number(std::string_view digits) {
  Unsigned value{};
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error != std::errc{} || end != digits.data() + digits.size()) return std::nullopt;
  return value;
}

}  // namespace varco::sdp
