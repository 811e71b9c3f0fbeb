#include "sbc/records/record_files.hpp"

#include <fcntl.h>
#include <fmt/chrono.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <ctime>
#include <fstream>

#include "sbc/log/log.hpp"
#include "sbc/records/record.hpp"

namespace varco::sbc {
namespace {

namespace fs = std::filesystem;
using std::chrono::system_clock;

tl::unexpected<std::string> file_error(const fs::path& path, int error = errno) {
  return tl::unexpected(fmt::format("{}: {}", path.string(), std::generic_category().message(error)));
}

std::string name_for(std::time_t time) { return fmt::format("calls-{:%Y%m%dT%H%M%S}Z.jsonl", fmt::gmtime(time)); }

std::optional<std::time_t> time_in_name(const fs::path& file) {
  std::tm parts{};
  const std::string name = file.filename().string();
  const char* rest = ::strptime(name.c_str(), "calls-%Y%m%dT%H%M%SZ.jsonl", &parts);
  if (rest == nullptr || *rest != '\0') return std::nullopt;
  return ::timegm(&parts);
}

// The size of a file up to and with its last newline.
std::optional<off_t> size_of_whole_lines(int descriptor, off_t size) {
  std::array<char, 4096> block{};
  while (size > 0) {
    const off_t start = std::max<off_t>(0, size - std::ssize(block));
    const auto length = static_cast<std::size_t>(size - start);
    if (::pread(descriptor, block.data(), length, start) != size - start) return std::nullopt;
    const std::size_t newline = std::string_view(block.data(), length).rfind('\n');
    if (newline != std::string_view::npos) return start + static_cast<off_t>(newline) + 1;
    size = start;
  }
  return 0;
}

void mend(const fs::path& file) {
  const int descriptor = ::open(file.c_str(), O_RDWR | O_CLOEXEC);
  if (descriptor < 0) return;
  if (::flock(descriptor, LOCK_EX | LOCK_NB) == 0) {
    const off_t size = ::lseek(descriptor, 0, SEEK_END);
    const auto whole = size_of_whole_lines(descriptor, size);
    if (whole && *whole < size && ::ftruncate(descriptor, *whole) == 0) {
      log::warning("unfinished call record removed", {{"file", file.string()}, {"bytes", size - *whole}});
    }
    ::fdatasync(descriptor);  // what a killed process wrote counts as stored from here on
  }
  ::close(descriptor);
}

void sync_folder(const fs::path& folder) {
  const int descriptor = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

// Records are seldom read back. Left in the page cache, a flood of them would push the number database out.
void release_cache(int descriptor, std::size_t size_before, std::size_t size) {
  constexpr std::size_t step = 2 << 20;
  if (size / step != size_before / step) {
    ::posix_fadvise(descriptor, 0, static_cast<off_t>(size / step * step), POSIX_FADV_DONTNEED);
  }
}

}  // namespace

std::vector<fs::path> list_record_files(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    if (time_in_name(entry->path())) files.push_back(entry->path());
  }
  std::ranges::sort(files);
  return files;
}

std::vector<CallId> calls_in_record_file(const fs::path& file) {
  std::vector<CallId> calls;
  std::ifstream in(file);
  for (std::string line; std::getline(in, line) && !in.eof();) {
    if (const auto id = id_of_record(line)) calls.push_back(*id);
  }
  return calls;
}

tl::expected<void, std::string> RecordFiles::prepare() {
  std::error_code error;
  fs::create_directories(folder_, error);
  if (error) return file_error(folder_, error.value());
  if (::faccessat(AT_FDCWD, folder_.c_str(), W_OK, AT_EACCESS) != 0) return file_error(folder_);
  if (const auto files = list_record_files(folder_); !files.empty()) mend(files.back());
  return {};
}

tl::expected<void, std::string> RecordFiles::create(WallTime now) {
  if (auto prepared = prepare(); !prepared) return prepared;
  // Names keep their order even if the clock steps back.
  std::time_t stamp = system_clock::to_time_t(now);
  if (const auto files = list_record_files(folder_); !files.empty()) {
    stamp = std::max(stamp, *time_in_name(files.back()) + 1);
  }
  file_ = folder_ / name_for(stamp);
  descriptor_ = ::open(file_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_APPEND | O_CLOEXEC, 0640);
  if (descriptor_ < 0) return file_error(file_);
  ::flock(descriptor_, LOCK_EX | LOCK_NB);
  sync_folder(folder_);
  size_ = 0;
  created_ = now;
  return {};
}

tl::expected<void, std::string> RecordFiles::append(std::string_view lines, WallTime now) {
  if (descriptor_ < 0) {
    if (auto created = create(now); !created) return created;
  }
  if (write_all(descriptor_, lines) && ::fdatasync(descriptor_) == 0) {
    release_cache(descriptor_, size_, size_ + lines.size());
    size_ += lines.size();
    return {};
  }
  const int error = errno;
  if (::ftruncate(descriptor_, static_cast<off_t>(size_)) != 0) close();
  return file_error(file_, error);
}

void RecordFiles::close() {
  if (descriptor_ < 0) return;
  if (size_ == 0) ::unlink(file_.c_str());
  ::close(descriptor_);
  descriptor_ = -1;
}

bool RecordFiles::still_in_place() const {
  struct stat named {};
  struct stat held {};
  return ::stat(file_.c_str(), &named) == 0 && ::fstat(descriptor_, &held) == 0 && named.st_ino == held.st_ino &&
         static_cast<std::size_t>(held.st_size) == size_;
}

void RecordFiles::rotate(const RecordSettings& settings, WallTime now) {
  const bool due = size_ >= std::size_t{settings.rotate_mb} << 20 || now - created_ >= settings.rotate_after;
  if (descriptor_ >= 0 && (due || !still_in_place())) close();
  if (settings.keep_days != 0 && now >= next_removal_) remove_expired(settings, now);
}

void RecordFiles::remove_expired(const RecordSettings& settings, WallTime now) {
  next_removal_ = now + std::chrono::minutes(10);
  const std::time_t oldest_kept = system_clock::to_time_t(now - std::chrono::days(settings.keep_days));
  for (const fs::path& file : list_record_files(folder_)) {
    struct stat status {};
    const bool growing = descriptor_ >= 0 && file == file_;
    if (!growing && ::stat(file.c_str(), &status) == 0 && status.st_mtime < oldest_kept &&
        ::unlink(file.c_str()) == 0) {
      log::info("expired call records removed", {{"file", file.string()}});
    }
  }
}

}  // namespace varco::sbc
