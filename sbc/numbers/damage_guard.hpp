#pragma once

#include <lmdb.h>

#include <atomic>
#include <cstdint>

namespace varco::sbc {

// LMDB trusts the file that it maps: a damaged page, or a file that is cut short under it, raises a signal or fails an
// assertion. A guard turns both into MDB_CORRUPTED, and remembers it. Thread-safe.
class DamageGuard {
 public:
  enum class Loss : std::uint8_t { none, some_rows, all };

  static void watch(MDB_env* environment);  // before the first `run`

  // Whoever else handles faults calls `install` before setting its handler, and `leave_lmdb` first in that handler.
  static void install();
  static void leave_lmdb();

  // `call` gives an LMDB code. It may be left at any point, so it must own nothing that has a destructor.
  template <typename Call>
  int run(Loss if_damaged, const Call& call) noexcept {
    return note(if_damaged, survive(call));
  }

  template <typename Call>
  static int survive(const Call& call) noexcept {
    return survive([](const void* erased) -> int { return (*static_cast<const Call*>(erased))(); }, &call);
  }

  Loss loss() const { return loss_; }

 private:
  static int survive(int (*call)(const void*), const void* argument) noexcept;
  int note(Loss if_damaged, int code) noexcept;

  std::atomic<Loss> loss_ = Loss::none;
};

}  // namespace varco::sbc
