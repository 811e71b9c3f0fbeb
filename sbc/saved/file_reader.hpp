#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace varco::sbc::saved {

struct FileContents {
  std::vector<std::string> entries;  // unchecked
  std::string damage;                // empty if LMDB read the file to its end
};

// LMDB trusts its file, and a damaged one can crash or hang it. So a child process reads it, and what that delivers
// before it ends is kept.
FileContents read_call_file(const std::filesystem::path& file);

}  // namespace varco::sbc::saved
