#pragma once

#include <csignal>
#include <cstddef>
#include <filesystem>
#include <optional>

namespace varco::sbc {

// Runs the border until SIGTERM or SIGINT; SIGHUP reloads. False, once the reason is printed, if it could not start.
bool run_border(const std::filesystem::path& file);

// Makes a running border end its calls, take XDP off the interfaces and stop.
inline constexpr int release_signal = SIGUSR2;

// Does the same where no border runs, by starting one. Gives the number of calls; nothing, once the reason is printed,
// if it could not start.
std::optional<std::size_t> release_saved_calls(const std::filesystem::path& file);

}  // namespace varco::sbc
