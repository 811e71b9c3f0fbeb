#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "sbc/saved/call_file.hpp"
#include "sbc/saved/entry.hpp"

namespace varco::sbc::saved {

std::filesystem::path call_file_in(const std::filesystem::path& state_dir);

// What the previous process left.
struct Recovered {
  std::vector<SavedCall> live;
  std::vector<EndedCall> ended;
  Changes entries;      // of both
  WallTime last_alive;  // to within a second
  bool damaged = false;
};

// Never fails. A file that is damaged, or that has made three starts in a row crash, is reported and set aside. Of a
// damaged one, the calls that can still be read are kept.
Recovered recover(const std::filesystem::path& state_dir);

// Leaves out the calls that have their record.
void drop_recorded(Recovered& recovered, const std::vector<CallId>& recorded);

}  // namespace varco::sbc::saved
