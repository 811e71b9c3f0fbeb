#pragma once

#include <cstdint>
#include <filesystem>

// Counts the starts that saved calls may have killed, so that a call cannot keep the border from running.
namespace varco::sbc::saved {

std::uintmax_t failed_starts(const std::filesystem::path& state_dir);
void forget_failed_starts(const std::filesystem::path& state_dir);

// Lives while saved calls are read or restored. Any death of the process meanwhile counts.
class RestoreAttempt {
 public:
  explicit RestoreAttempt(const std::filesystem::path& state_dir);
  ~RestoreAttempt();
  RestoreAttempt(const RestoreAttempt&) = delete;
  RestoreAttempt& operator=(const RestoreAttempt&) = delete;

 private:
  std::filesystem::path tally_;
  std::uintmax_t before_;
};

// Lives while restored calls run their first timers. A crash meanwhile counts, but not a kill, which says nothing about
// the calls. Its end clears the count. One at a time: it handles the signals of a crash.
class Probation {
 public:
  explicit Probation(std::filesystem::path state_dir);
  ~Probation();
  Probation(const Probation&) = delete;
  Probation& operator=(const Probation&) = delete;

 private:
  std::filesystem::path state_dir_;
};

}  // namespace varco::sbc::saved
