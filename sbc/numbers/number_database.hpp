#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <shared_mutex>
#include <string>
#include <tl/expected.hpp>

#include "policies/numbering/number_lookup.hpp"

struct MDB_txn;

namespace varco::sbc {

class NumberStore;

struct NumberCounts {
  std::uint64_t generation = 0;  // grows with each import; 0 before the first
  std::int64_t imported_at = 0;  // seconds since 1970
  std::uint64_t blocks = 0;
  std::uint64_t ported = 0;
  std::uint64_t subscribers = 0;
  bool operator==(const NumberCounts&) const = default;
};

// The reading side of the number lists in `state_dir`. Thread-safe. LMDB allows a process only one for each folder.
class NumberDatabase {
 public:
  // The lists at one moment; empty if none were imported. Take one for each decision and drop it at once.
  class Snapshot final : public policies::NumberLookup {
   public:
    Snapshot(const Snapshot&) = delete;
    Snapshot& operator=(const Snapshot&) = delete;
    ~Snapshot() override;

    std::optional<policies::OpId> holder(std::string_view number) const override;
    std::optional<policies::PortedNumber> ported(std::string_view number) const override;
    std::optional<policies::SubscriberLine> subscriber(std::string_view number) const override;

   private:
    friend class NumberDatabase;
    explicit Snapshot(const NumberDatabase& database);

    std::shared_lock<std::shared_mutex> lock_;
    const NumberStore* store_ = nullptr;
    MDB_txn* transaction_ = nullptr;
  };

  // Touches no file: the lists are empty until `refresh`.
  explicit NumberDatabase(std::filesystem::path state_dir = {});
  ~NumberDatabase();

  // Opens a database that has appeared or was replaced; later imports into an open one are seen at once. No database
  // is no error. Call it at the start, and then about twice a second from one thread that carries no calls.
  tl::expected<NumberCounts, std::string> refresh();

  Snapshot snapshot() const { return Snapshot(*this); }

 private:
  void reopen();

  std::filesystem::path state_dir_;
  std::uint64_t file_inode_ = 0;
  std::uint64_t lock_inode_ = 0;
  mutable std::shared_mutex mutex_;  // held exclusively only to change `store_`
  std::unique_ptr<NumberStore> store_;
};

}  // namespace varco::sbc
