#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <ostream>
#include <string>
#include <tl/expected.hpp>
#include <vector>

#include "sbc/numbers/list_reader.hpp"

// Into and out of the number database. LMDB forbids these in a process that has a NumberDatabase open on the folder.
namespace varco::sbc {

struct ListOutcome {
  NumberList list = NumberList::blocks;
  bool changes = false;
  std::uint64_t before = 0;  // rows
  std::uint64_t after = 0;
  // Of changes:
  std::uint64_t added = 0;
  std::uint64_t altered = 0;
  std::uint64_t removed = 0;
  std::uint64_t already_so = 0;
};

using WriteProgress = std::function<void(NumberList list, std::uint64_t done, std::uint64_t total)>;

// Writes lists that have no problems, in one transaction. The lists that are not among them stay as they are.
tl::expected<std::vector<ListOutcome>, std::string> import_lists(const std::filesystem::path& state_dir,
                                                                 std::vector<ListContent> contents,
                                                                 const WriteProgress& progress = {});

struct ListSink {
  NumberList list;
  std::ostream& out;
};

// Writes CSV that an import reads back; all the lists are of one generation.
tl::expected<void, std::string> export_lists(const std::filesystem::path& state_dir,
                                             const std::vector<ListSink>& sinks);

}  // namespace varco::sbc
