#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <tl/expected.hpp>
#include <vector>

#include "sbc/call/call_summary.hpp"
#include "sbc/telemetry/telemetry_settings.hpp"

namespace varco::sbc {

std::vector<std::filesystem::path> list_record_files(const std::filesystem::path& folder);  // oldest first

// The ids on the whole lines of a record file.
std::vector<CallId> calls_in_record_file(const std::filesystem::path& file);

// The folder of record files, of which the newest grows. A file holds whole lines only, and is locked (flock) for as
// long as it may grow. Not thread-safe.
class RecordFiles {
 public:
  explicit RecordFiles(std::filesystem::path folder) : folder_(std::move(folder)) {}
  ~RecordFiles() { close(); }
  RecordFiles(const RecordFiles&) = delete;
  RecordFiles& operator=(const RecordFiles&) = delete;

  // Creates the folder, and cuts from its newest file a last line that a crash left unfinished.
  tl::expected<void, std::string> prepare();

  // Writes and syncs all of `lines`, or none.
  tl::expected<void, std::string> append(std::string_view lines, WallTime now);

  // Closes the current file if it is due, or if it was moved or deleted; removes the files past their time.
  void rotate(const RecordSettings& settings, WallTime now);

 private:
  tl::expected<void, std::string> create(WallTime now);
  void close();
  bool still_in_place() const;
  void remove_expired(const RecordSettings& settings, WallTime now);

  std::filesystem::path folder_;
  std::filesystem::path file_;
  int descriptor_ = -1;
  std::size_t size_ = 0;
  WallTime created_;
  WallTime next_removal_;
};

}  // namespace varco::sbc
