#include <fmt/core.h>

#include <cstdio>

#include "sbc/cli/commands.hpp"
#include "sbc/cli/number_commands.hpp"
#include "sbc/config/config.hpp"
#include "sbc/numbers/explanation.hpp"
#include "sbc/numbers/number_database.hpp"

namespace varco::sbc::cli {

int route(const std::filesystem::path& file, const RouteOptions& options) {
  const auto config = load_or_report(file);
  if (!config) return exit_failed;
  NumberDatabase database(config->state_dir);
  const auto counts = database.refresh();
  const auto explanation = counts.and_then([&](const NumberCounts&) {
    return explain_route(config->routing, database.snapshot(), {options.from, options.called, options.calling});
  });
  const auto sound = database.refresh();  // a look-up may have met a damaged page
  if (!explanation || !sound) {
    fmt::print(stderr, "varco: {}\n", explanation ? sound.error() : explanation.error());
    return exit_failed;
  }
  if (options.json) {
    fmt::print("{}\n", explanation->json);
  } else {
    fmt::print("{}{}", counts->generation == 0 ? "No number lists were imported.\n" : "", explanation->text);
  }
  return exit_ok;
}

}  // namespace varco::sbc::cli
