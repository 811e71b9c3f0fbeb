#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

namespace varco::sbc::cli {

struct RouteOptions {
  std::string from;
  std::string called;
  std::string calling;
  bool json = false;
};

struct ImportOptions {
  bool changes = false;
  bool shrink = false;
};

// By `NumberList`: blocks, ported, subscribers. Empty for a list that is left alone; "-" for standard input or output.
using ListFiles = std::array<std::string, 3>;

int route(const std::filesystem::path& file, const RouteOptions& options);
int import_numbers(const std::filesystem::path& file, const ListFiles& lists, ImportOptions options);
int export_numbers(const std::filesystem::path& file, const ListFiles& lists);
int look_up_numbers(const std::filesystem::path& file, const std::vector<std::string>& numbers);

}  // namespace varco::sbc::cli
