#pragma once

#include <fstream>
#include <iterator>
#include <string>
#include <string_view>

#include "sbc/config/load.hpp"

namespace varco::sbc {

inline std::string file_text(const std::string& path) {
  std::ifstream file{path, std::ios::binary};
  return {std::istreambuf_iterator<char>{file}, {}};
}

// Throws if `text` does not hold `from`.
inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

inline std::string minimal() { return file_text("examples/minimal.json"); }

inline std::string with_top_keys(const std::string& keys, const std::string& json = minimal()) {
  return replaced(json, R"("self")", keys + R"(, "self")");
}

inline std::string with_beta_keys(const std::string& keys, const std::string& json = minimal()) {
  return replaced(json, R"("operator": "beta")", keys + R"(, "operator": "beta")");
}

}  // namespace varco::sbc
