#include <CLI/CLI.hpp>
#include <iostream>
#include <memory>
#include <string>

#include "sbc/cli/arguments/operation_commands.hpp"
#include "sbc/cli/commands.hpp"
#include "sbc/cli/number_commands.hpp"
#include "sbc/runtime/run.hpp"

namespace varco::sbc::cli {
namespace {

// A command's callback runs once all arguments are parsed, and leaves its exit status in `status`.

std::shared_ptr<std::string> add_config_option(CLI::App& command) {
  auto file = std::make_shared<std::string>(installed_config);
  command.add_option("-c,--config", *file, "The configuration file")->capture_default_str()->type_name("FILE");
  return file;
}

// What starts or stops a border never guesses which.
std::shared_ptr<std::string> add_required_config_option(CLI::App& command) {
  auto file = add_config_option(command);
  command.get_option("--config")->required()->default_str("");
  return file;
}

void add_config_commands(CLI::App& app, int& status) {
  auto& running = *app.add_subcommand("run", "Run the border in the foreground. SIGHUP reloads; SIGTERM stops it");
  running.callback(
      [&status, file = add_required_config_option(running)] { status = run_border(*file) ? exit_ok : exit_failed; });

  auto& releasing = *app.add_subcommand("release", "End every call, take XDP off the interfaces and stop the border");
  releasing.callback([&status, file = add_required_config_option(releasing)] { status = release(*file); });

  auto& checking = *app.add_subcommand("check", "Report every error and likely mistake in a configuration");
  checking.callback([&status, file = add_config_option(checking)] { status = check(*file); });

  auto& describing = *app.add_subcommand("schema", "Print the configuration's JSON Schema");
  const auto* markdown = describing.add_flag("--markdown")->description("Print the tables of keys instead");
  describing.callback([&status, markdown] { status = schema(markdown->count() > 0); });
}

void add_route_command(CLI::App& app, int& status) {
  auto& command = *app.add_subcommand("route", "Explain, step by step, what a call would get");
  auto options = std::make_shared<RouteOptions>();
  command.callback([&status, options, file = add_config_option(command)] { status = route(*file, *options); });
  command.add_option("--from", options->from, "The peer that sends the call")->required()->type_name("PEER");
  command.add_option("--called", options->called, "A number or a whole URI")->required()->type_name("NUMBER");
  command.add_option("--calling", options->calling, "A number or a whole URI")->type_name("NUMBER");
  command.add_flag("--json", options->json, "Print one JSON object");
}

std::shared_ptr<ListFiles> add_list_options(CLI::App& command) {
  auto lists = std::make_shared<ListFiles>();
  command.add_option("--blocks", lists->at(0), "Who was assigned each block and short code")->type_name("CSV");
  command.add_option("--ported", lists->at(1), "Who serves each ported number")->type_name("CSV");
  command.add_option("--subscribers", lists->at(2), "Our lines with preselection or line rental")->type_name("CSV");
  return lists;
}

void add_numbers_commands(CLI::App& app, int& status) {
  auto& numbers = *app.add_subcommand("numbers", "Import, look up and export the number lists")->require_subcommand(1);

  auto& importing = *numbers.add_subcommand("import", "Replace or change lists, all or nothing");
  const auto* changes =
      importing.add_flag("--changes")->description("Apply the rows to the lists, and keep the others");
  const auto* shrink =
      importing.add_flag("--shrink")->description("Let a list be emptied, or a long one lose over half its rows");
  importing.callback(
      [&status, changes, shrink, file = add_config_option(importing), lists = add_list_options(importing)] {
        status = import_numbers(*file, *lists, {.changes = changes->count() > 0, .shrink = shrink->count() > 0});
      });

  auto& looking = *numbers.add_subcommand("lookup", "Show what the lists say of numbers");
  auto wanted = std::make_shared<std::vector<std::string>>();
  looking.add_option("numbers", *wanted, "In national or global form")->required()->type_name("NUMBER");
  looking.callback([&status, wanted, file = add_config_option(looking)] { status = look_up_numbers(*file, *wanted); });

  auto& exporting = *numbers.add_subcommand("export", "Write lists as CSV; - is standard output");
  exporting.callback([&status, file = add_config_option(exporting), lists = add_list_options(exporting)] {
    status = export_numbers(*file, *lists);
  });
}

}  // namespace

int run_command_line(std::span<const char* const> arguments) {
  CLI::App app{"Varco: a SIP and SIP-I interconnection border controller for ST 769", "varco"};
  app.set_version_flag("--version", "varco " VARCO_VERSION);
  app.require_subcommand(0, 1);
  int status = exit_ok;

  add_config_commands(app, status);
  add_route_command(app, status);
  add_numbers_commands(app, status);
  add_operation_commands(app, status);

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
