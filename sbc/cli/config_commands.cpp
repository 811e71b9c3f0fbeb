#include <fmt/format.h>

#include <cstdio>

#include "sbc/cli/commands.hpp"
#include "sbc/config/load.hpp"
#include "sbc/config/reference.hpp"

namespace varco::sbc::cli {

std::shared_ptr<const Config> load_or_report(const std::filesystem::path& file) {
  const auto loaded = load_config(file);
  if (!loaded.config) fmt::print(stderr, "{}", loaded.report(file));
  return loaded.config;
}

int check(const std::filesystem::path& file) {
  const auto loaded = load_config(file);
  fmt::print(stderr, "{}", loaded.report(file));
  if (!loaded.config) return exit_failed;
  const Config& config = *loaded.config;
  fmt::print("The configuration is valid: operators {}, interfaces {}, peers {}, warnings {}.\n",
             config.routing.operators.size(), config.interfaces.size(), config.peers.size(), loaded.problems.size());
  return exit_ok;
}

int schema(bool as_markdown) {
  fmt::print("{}", as_markdown ? config::key_tables() : config::json_schema());
  return exit_ok;
}

}  // namespace varco::sbc::cli
