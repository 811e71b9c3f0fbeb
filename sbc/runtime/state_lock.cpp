#include "sbc/runtime/state_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <thread>

namespace varco::sbc {
namespace {

// A border that was just killed holds the lock until the kernel has ended all its threads.
bool lock_soon(const media::Descriptor& file, struct flock& whole_file) {
  for (int attempt = 0; attempt < 50; ++attempt) {
    if (::fcntl(file.get(), F_SETLK, &whole_file) == 0) return true;
    if (errno != EAGAIN && errno != EACCES) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds{20});
  }
  return ::fcntl(file.get(), F_SETLK, &whole_file) == 0;
}

}  // namespace

tl::expected<media::Descriptor, std::string> lock_state_dir(const std::filesystem::path& state_dir) {
  const auto unusable = [&](const std::string& cause) {
    return tl::unexpected(
        fmt::format("state_dir: cannot write in {}: {}. Fix: name a folder that this user (uid {}) may write in.",
                    state_dir.string(), cause, ::geteuid()));
  };
  std::error_code error;
  std::filesystem::create_directories(state_dir, error);
  if (error) return unusable(error.message());
  media::Descriptor file{::open((state_dir / "varco.lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0640)};
  if (!file) return unusable(media::error_text(errno));

  struct flock whole_file {};
  whole_file.l_type = F_WRLCK;
  if (lock_soon(file, whole_file)) return file;
  if (errno != EAGAIN && errno != EACCES) return unusable("no lock can be taken: " + media::error_text(errno));
  const bool holder_known = ::fcntl(file.get(), F_GETLK, &whole_file) == 0 && whole_file.l_pid > 0;
  return tl::unexpected(
      fmt::format("state_dir: another varco{} is using {}. Fix: stop it, or give each border a state_dir of its own.",
                  holder_known ? fmt::format(" (process {})", whole_file.l_pid) : "", state_dir.string()));
}

std::optional<pid_t> state_dir_user(const std::filesystem::path& state_dir) {
  const media::Descriptor file{::open((state_dir / "varco.lock").c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW)};
  struct flock whole_file {};
  whole_file.l_type = F_WRLCK;
  if (!file || ::fcntl(file.get(), F_GETLK, &whole_file) != 0 || whole_file.l_type == F_UNLCK) return std::nullopt;
  return std::max(whole_file.l_pid, 0);
}

}  // namespace varco::sbc
