#include "sbc/numbers/damage_guard.hpp"

#include <array>
#include <csetjmp>
#include <csignal>
#include <mutex>

namespace varco::sbc {
namespace {

thread_local sigjmp_buf* volatile way_out = nullptr;  // set while this thread is inside LMDB
std::array<struct sigaction, NSIG> earlier_actions{};

// Any other fault gets the action that it had before, when its instruction runs again.
void on_fault(int number, siginfo_t* cause, void* /*context*/) {
  const bool was_sent = cause->si_code <= 0;
  if (!was_sent) DamageGuard::leave_lmdb();
  ::sigaction(number, &earlier_actions[static_cast<std::size_t>(number)], nullptr);
  if (was_sent) std::raise(number);
}

void catch_faults() {
  struct sigaction action {};
  action.sa_sigaction = on_fault;
  action.sa_flags = SA_SIGINFO | SA_NODEFER | SA_ONSTACK;  // nothing is blocked, so a jump need restore no mask
  for (const int number : {SIGBUS, SIGSEGV, SIGFPE}) {
    ::sigaction(number, &action, &earlier_actions[static_cast<std::size_t>(number)]);
  }
}

}  // namespace

void DamageGuard::install() {
  static std::once_flag once;
  std::call_once(once, catch_faults);
}

void DamageGuard::leave_lmdb() {
  if (way_out != nullptr) siglongjmp(*way_out, 1);
}

void DamageGuard::watch(MDB_env* environment) {
  install();
  mdb_env_set_assert(environment, [](MDB_env*, const char*) { leave_lmdb(); });
}

int DamageGuard::survive(int (*call)(const void*), const void* argument) noexcept {
  sigjmp_buf here;
  if (sigsetjmp(here, 0) != 0) {
    way_out = nullptr;
    return MDB_CORRUPTED;
  }
  way_out = &here;
  const int code = call(argument);
  way_out = nullptr;
  return code;
}

int DamageGuard::note(Loss if_damaged, int code) noexcept {
  if (code != MDB_CORRUPTED && code != MDB_PAGE_NOTFOUND && code != MDB_CURSOR_FULL) return code;
  for (Loss known = loss_; known < if_damaged && !loss_.compare_exchange_weak(known, if_damaged);) continue;
  return MDB_CORRUPTED;
}

}  // namespace varco::sbc
