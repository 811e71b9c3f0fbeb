#include <CLI/CLI.hpp>
#include <iostream>
#include <memory>
#include <string>

#include "sbc/cli/commands.hpp"

namespace varco::sbc::cli {
namespace {

// A command's callback runs once all arguments are parsed, and leaves its exit status in `status`.

std::shared_ptr<std::string> add_config_option(CLI::App& command) {
  auto file = std::make_shared<std::string>();
  command.add_option("-c,--config", *file, "The configuration file")->required()->type_name("FILE");
  return file;
}

void add_config_commands(CLI::App& app, int& status) {
  auto& checking = *app.add_subcommand("check", "Report every error and likely mistake in a configuration");
  checking.callback([&status, file = add_config_option(checking)] { status = check(*file); });

  auto& describing = *app.add_subcommand("schema", "Print the configuration's JSON Schema");
  const auto* markdown = describing.add_flag("--markdown")->description("Print the tables of keys instead");
  describing.callback([&status, markdown] { status = schema(markdown->count() > 0); });
}

}  // namespace

int run_command_line(std::span<const char* const> arguments) {
  CLI::App app{"Varco: a SIP and SIP-I interconnection border controller for ST 769", "varco"};
  app.set_version_flag("--version", "varco " VARCO_VERSION);
  app.require_subcommand(0, 1);
  int status = exit_ok;

  add_config_commands(app, status);

  try {
    app.parse(static_cast<int>(arguments.size()), arguments.data());
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? exit_ok : exit_usage;
  }
  if (!app.get_subcommands().empty()) return status;
  std::cerr << app.help();
  return exit_usage;
}

}  // namespace varco::sbc::cli
