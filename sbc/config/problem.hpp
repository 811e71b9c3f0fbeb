#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace varco::sbc::config {

// One thing that is wrong, or likely to be, in a configuration file.
struct Problem {
  enum class Severity : std::uint8_t { error, warning };
  Severity severity = Severity::error;
  int line = 0;     // 0 for the file as a whole
  std::string key;  // "peers.beta.addresses[0]"; empty for the file as a whole
  std::string what;
  std::string fix;
};

using Problems = std::vector<Problem>;

bool has_errors(const Problems& problems);

// "varco.json:12: error: peers.beta.max_call: unknown key. Fix: did you mean "max_calls"?"
std::string to_string(const Problem& problem, const std::string& file);

}  // namespace varco::sbc::config
