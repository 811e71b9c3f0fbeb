#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <iostream>

#include "sbc/cli/commands.hpp"
#include "sbc/config/config.hpp"
#include "sbc/records/csv_export.hpp"
#include "sbc/records/record_files.hpp"

namespace varco::sbc::cli {
namespace {

bool read_time_bound(std::string_view option, std::string& text) {
  if (text.empty()) return true;
  const auto bound = parse_time_bound(text);
  if (!bound) fmt::print(stderr, "varco: {}: {}\n", option, bound.error());
  text = bound.value_or("");
  return bound.has_value();
}

std::optional<std::vector<std::filesystem::path>> record_files_of(const Config* config) {
  if (config == nullptr) return std::nullopt;
  const auto folder = config->state_dir / "records";
  if (::access(folder.c_str(), R_OK | X_OK) == 0) return list_record_files(folder);
  fmt::print(stderr, "varco: cannot read {}: {}\n", folder.string(), std::generic_category().message(errno));
  return std::nullopt;
}

// Only for an export without rows, since records may name a peer that has left the configuration.
bool is_unknown_peer(const Config* config, const std::string& name) {
  if (name.empty() || (config != nullptr && config->find_peer(name) != nullptr)) return false;
  std::string known;
  if (config != nullptr) {
    for (const Peer& peer : config->peers) known += (known.empty() ? "; the peers are " : ", ") + peer.name;
  }
  fmt::print(stderr, "varco: no chosen record names a peer \"{}\"{}\n", name, known);
  return config != nullptr;
}

}  // namespace

int export_records(const std::filesystem::path& config_file, const std::vector<std::string>& named_files,
                   ExportOptions options) {
  if (!read_time_bound("--from", options.from) || !read_time_bound("--to", options.to)) return exit_usage;
  const auto config =
      named_files.empty() ? load_or_report(config_file.empty() ? installed_config : config_file) : nullptr;
  const auto files = named_files.empty() ? record_files_of(config.get())
                                         : std::vector<std::filesystem::path>(named_files.begin(), named_files.end());
  if (!files) return exit_failed;

  const ExportResult result = export_csv(*files, options, std::cout);
  if (!std::cout.flush()) {
    fmt::print(stderr, "varco: cannot write the output: {}\n", std::generic_category().message(errno));
    return exit_failed;
  }
  for (const std::string& problem : result.problems) fmt::print(stderr, "{}\n", problem);
  fmt::print(stderr, "Records exported: {}{}\n", result.rows,
             result.unreadable == 0 ? "" : fmt::format("; unreadable: {}", result.unreadable));
  if (result.rows == 0 && is_unknown_peer(config.get(), options.peer)) return exit_failed;
  return result.unreadable == 0 ? exit_ok : exit_failed;
}

}  // namespace varco::sbc::cli
