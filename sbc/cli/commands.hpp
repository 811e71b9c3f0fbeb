#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace varco::sbc {
struct Config;
struct ExportOptions;
}  // namespace varco::sbc

// Each command is a plain function that gives the exit status. Only arguments/command_line.cpp knows of arguments.
namespace varco::sbc::cli {

inline constexpr int exit_ok = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_usage = 2;

inline constexpr const char* installed_config = "/etc/varco/varco.json";

int run_command_line(std::span<const char* const> arguments);

// For a command that needs the configuration: null, after its errors were printed, if it has any.
std::shared_ptr<const Config> load_or_report(const std::filesystem::path& file);

int check(const std::filesystem::path& file);
int schema(bool as_markdown);
int release(const std::filesystem::path& file);

// Of `named_files`, or else of all that the configuration's state_dir holds.
int export_records(const std::filesystem::path& config_file, const std::vector<std::string>& named_files,
                   ExportOptions options);

}  // namespace varco::sbc::cli
