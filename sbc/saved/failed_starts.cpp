#include "sbc/saved/failed_starts.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <fstream>
#include <utility>

#include "sbc/numbers/damage_guard.hpp"

namespace varco::sbc::saved {
namespace {

// It has a byte for each failed start.
std::filesystem::path tally_in(const std::filesystem::path& state_dir) { return state_dir / "calls.restoring"; }

constexpr std::array crash_signals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT};

struct CrashWatch {
  std::atomic<int> tally = -1;
  std::array<struct sigaction, crash_signals.size()> previous{};
};

CrashWatch& crash_watch() {
  static constinit CrashWatch watch;
  return watch;
}

// Gives the tally's descriptor, to one caller only.
int end_crash_watch() {
  for (std::size_t i = 0; i < crash_signals.size(); ++i)
    ::sigaction(crash_signals[i], &crash_watch().previous[i], nullptr);
  return crash_watch().tally.exchange(-1);
}

// A bad access happens again on return, with its address, for the core file.
void count_crash(int number, siginfo_t* cause, void*) {
  if (cause->si_code > 0) DamageGuard::leave_lmdb();
  [[maybe_unused]] const auto written = ::write(end_crash_watch(), ".", 1);
  if (cause->si_code <= 0 || number == SIGTRAP) std::raise(number);
}

}  // namespace

std::uintmax_t failed_starts(const std::filesystem::path& state_dir) {
  std::error_code error;
  const auto count = std::filesystem::file_size(tally_in(state_dir), error);
  return error ? 0 : count;
}

void forget_failed_starts(const std::filesystem::path& state_dir) {
  std::error_code ignored;
  std::filesystem::remove(tally_in(state_dir), ignored);
}

RestoreAttempt::RestoreAttempt(const std::filesystem::path& state_dir)
    : tally_(tally_in(state_dir)), before_(failed_starts(state_dir)) {
  std::ofstream(tally_, std::ios::app) << '.';
}

RestoreAttempt::~RestoreAttempt() {
  std::error_code ignored;
  std::filesystem::resize_file(tally_, before_, ignored);
}

Probation::Probation(std::filesystem::path state_dir) : state_dir_(std::move(state_dir)) {
  DamageGuard::install();
  crash_watch().tally = ::open(tally_in(state_dir_).c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0640);
  struct sigaction action {};
  action.sa_sigaction = count_crash;
  action.sa_flags = SA_SIGINFO | SA_NODEFER | SA_ONSTACK;
  for (std::size_t i = 0; i < crash_signals.size(); ++i)
    ::sigaction(crash_signals[i], &action, &crash_watch().previous[i]);
}

Probation::~Probation() {
  if (const int tally = end_crash_watch(); tally >= 0) ::close(tally);
  forget_failed_starts(state_dir_);
}

}  // namespace varco::sbc::saved
