#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sbc/config/problem.hpp"

namespace varco::sbc::config {

inline constexpr std::size_t max_file_bytes = 4 << 20;
inline constexpr std::size_t max_depth = 16;
inline constexpr std::size_t max_children = 10'000;  // of one object or list
inline constexpr std::size_t max_text_bytes = 4'096;

// A JSON value that knows its line. Members keep the order of the file.
struct Node {
  enum class Type : std::uint8_t { null, boolean, number, string, list, object };
  Type type = Type::object;
  int line = 0;
  std::string key;   // in the object that holds it
  std::string text;  // a string's content; any other plain value as it was written
  double number = 0;
  std::vector<Node> children;

  const Node* find(std::string_view name) const;
  std::vector<std::string> keys() const;
};

// JSON with comments, in UTF-8, UTF-16 or UTF-32. A repeated key is a problem that still gives a tree, with the first.
std::optional<Node> parse_document(std::string_view bytes, Problems& problems);

std::string json_string(std::string_view text);

// A value as a message quotes it: short, and on one line.
std::string excerpt(const Node& node);

}  // namespace varco::sbc::config
