#include <fmt/format.h>
#include <sys/fsuid.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <optional>
#include <thread>

#include "sbc/cli/commands.hpp"
#include "sbc/cluster/addresses.hpp"
#include "sbc/config/config.hpp"
#include "sbc/runtime/run.hpp"
#include "sbc/runtime/state_lock.hpp"

namespace varco::sbc::cli {
namespace {

int release_running_border(pid_t process, const std::filesystem::path& state_dir) {
  if (process == 0) {
    fmt::print(stderr, "varco: the border runs in another container: run this command there\n");
    return exit_failed;
  }
  if (::kill(process, release_signal) != 0) {
    fmt::print(stderr, "varco: cannot signal the border (process {}): {}. Run this command as root or as its user\n",
               process, media::error_text(errno));
    return exit_failed;
  }
  constexpr std::chrono::seconds patience{30};
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (state_dir_user(state_dir) == process) {
    if (std::chrono::steady_clock::now() > deadline) {
      fmt::print(stderr, "varco: the border (process {}) has not stopped in {} s: see its log\n", process,
                 patience.count());
      return exit_failed;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds{20});
  }
  fmt::print("The border has released its calls and stopped.\n");
  return exit_ok;
}

// The service's own user must be able to read the files that root leaves.
void write_files_as_owner_of(const std::filesystem::path& state_dir) {
  struct stat status {};
  if (::geteuid() != 0 || ::stat(state_dir.c_str(), &status) != 0) return;
  ::setfsgid(status.st_gid);
  ::setfsuid(status.st_uid);
}

// False, once the reason is printed, on a host of a pair that could send no BYE.
bool can_reach_the_peers(const Config& config) {
  const auto missing = config.cluster.pair ? cluster::missing_of(cluster::shared_addresses(config)) : std::nullopt;
  if (!missing || missing->empty()) return true;
  fmt::print(stderr,
             "varco: this host lacks the pair's addresses ({}), so it can release no call. Run this command on the "
             "active host\n",
             *missing);
  return false;
}

}  // namespace

int release(const std::filesystem::path& file) {
  const auto config = load_or_report(file);
  if (!config) return exit_failed;
  const bool reaches_peers = can_reach_the_peers(*config);
  if (const auto process = state_dir_user(config->state_dir)) {
    return reaches_peers ? release_running_border(*process, config->state_dir) : exit_failed;
  }

  write_files_as_owner_of(config->state_dir);
  const auto calls = reaches_peers ? release_saved_calls(file) : std::nullopt;
  if (calls) fmt::print("Saved calls released: {}.\n", *calls);
  if (state_dir_user(config->state_dir)) return calls ? exit_ok : exit_failed;  // a border has started meanwhile
  // This also finds the program on an interface that has left the configuration.
  const auto detached = media::detach_xdp(config->state_dir);
  if (!detached) fmt::print(stderr, "varco: {}\n", detached.error());
  if (detached && !calls) fmt::print(stderr, "varco: XDP is off the interfaces, but no saved call was released\n");
  return calls && detached ? exit_ok : exit_failed;
}

}  // namespace varco::sbc::cli
