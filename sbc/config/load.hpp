#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "sbc/config/config.hpp"
#include "sbc/config/problem.hpp"

namespace varco::sbc {

struct LoadedConfig {
  std::shared_ptr<const Config> config;   // null if any problem is an error
  config::Problems problems;              // in the order of the file
  std::vector<std::string> need_restart;  // keys that differ from the running configuration, and keep its values

  std::string report(const std::string& file = "configuration") const;  // one line for each problem
};

// Relative paths start at `folder`. With `running`, the keys that only a restart changes are taken from it.
LoadedConfig parse_config(std::string_view json, const std::filesystem::path& folder = ".",
                          const Config* running = nullptr);

LoadedConfig load_config(const std::filesystem::path& file, const Config* running = nullptr);

}  // namespace varco::sbc
