#pragma once

#include <filesystem>

namespace varco::sbc {

// Runs the border until SIGTERM or SIGINT; SIGHUP reloads. False, once the reason is printed, if it could not start.
bool run_border(const std::filesystem::path& file);

}  // namespace varco::sbc
