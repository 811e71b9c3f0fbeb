#pragma once

#include <lmdb.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

#include "sbc/numbers/damage_guard.hpp"
#include "sbc/numbers/number_database.hpp"
#include "sbc/numbers/row.hpp"

// The LMDB file. Its table "meta" holds the format's version, the generation and the time of the last import. Its table
// "rows" has one key for each list, whose sorted fixed-size duplicates are the rows: ten bytes each, with no overhead.
namespace varco::sbc {

inline constexpr std::uint64_t number_format_version = 1;

std::filesystem::path number_folder(const std::filesystem::path& state_dir);
std::filesystem::path number_file(const std::filesystem::path& state_dir);
std::filesystem::path number_lock_file(const std::filesystem::path& state_dir);

// Thrown by opening, counting and writing; never by the look-ups that route calls.
struct StoreError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// These work on a damaged file too.
void abort_transaction(MDB_txn* transaction);
void close_environment(MDB_env* environment);

// The rows of one list in one transaction, which must outlive it.
class RowCursor {
 public:
  RowCursor(MDB_txn* transaction, MDB_dbi table, NumberList list, DamageGuard& guard);

  std::optional<RowValue> find(NumberKey key);
  std::optional<NumberRow> at_or_before(NumberKey key);
  std::uint64_t count();
  void for_each(const std::function<void(const NumberRow&)>& visit);

  void clear();
  void append(const NumberRow& row);  // in the order of the keys
  void insert(const NumberRow& row);
  bool erase(NumberKey key);

 private:
  int move(MDB_cursor_op operation, NumberRow& row);
  void put(const NumberRow& row, unsigned flags);
  int remove(unsigned flags);

  std::unique_ptr<MDB_cursor, void (*)(MDB_cursor*)> cursor_{nullptr, mdb_cursor_close};
  NumberList list_;
  DamageGuard& guard_;
};

class NumberStore {
 public:
  enum class Access : std::uint8_t { read, write, create };  // a file that is created is private until it is renamed
  using Transaction = std::unique_ptr<MDB_txn, void (*)(MDB_txn*)>;

  NumberStore(const std::filesystem::path& file, Access access);

  MDB_txn* try_read() const noexcept;  // null if it fails
  Transaction begin() const;
  void commit(Transaction transaction, std::int64_t now);  // as the next generation

  RowCursor rows(MDB_txn* transaction, NumberList list) const { return {transaction, rows_, list, guard_}; }
  NumberCounts counts(MDB_txn* transaction) const;  // throws once any damage was met

  // Whether something other than an import has written to the file, so that it must be opened again.
  bool was_overwritten() const;

 private:
  int try_begin(unsigned flags, MDB_txn*& transaction) const noexcept;
  void open_tables();
  int open_table(MDB_txn* transaction, const char* name, unsigned flags, MDB_dbi& table);
  std::uint64_t bytes_in_use() const;
  std::uint64_t meta(MDB_txn* transaction, std::string_view name) const;
  void set_meta(MDB_txn* transaction, std::string_view name, std::uint64_t value) const;

  std::filesystem::path file_;
  Access access_;
  std::int64_t changed_at_opening_;
  mutable DamageGuard guard_;
  std::unique_ptr<MDB_env, void (*)(MDB_env*)> environment_{nullptr, close_environment};
  MDB_dbi meta_ = 0;
  MDB_dbi rows_ = 0;
};

}  // namespace varco::sbc
