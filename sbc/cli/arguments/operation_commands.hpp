#pragma once

#include <CLI/CLI.hpp>

namespace varco::sbc::cli {

// status, calls, drain, reload, trace, report and records.
void add_operation_commands(CLI::App& app, int& status);

}  // namespace varco::sbc::cli
