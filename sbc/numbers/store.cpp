#include "sbc/numbers/store.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <array>
#include <cerrno>
#include <charconv>

namespace varco::sbc {
namespace {

using Loss = DamageGuard::Loss;

constexpr std::size_t map_size = std::size_t{16} << 30U;  // address space only
constexpr unsigned max_readers = 512;
constexpr mdb_mode_t file_mode = 0660;
constexpr std::size_t key_bytes = 6;
constexpr std::size_t value_bytes = 4;
constexpr std::uint64_t most_bytes_per_row = 48;  // in pages that are a quarter full
constexpr std::uint64_t spare_bytes = std::uint64_t{1} << 18U;
constexpr std::string_view start_afresh = "remove its folder and import the lists again";

// Big-endian, so that LMDB's byte order is the order of the keys.
using Record = std::array<unsigned char, key_bytes + value_bytes>;

Record encode(const NumberRow& row) {
  Record record{};
  for (std::size_t i = 0; i < key_bytes; ++i) {
    record[i] = static_cast<unsigned char>(row.key.bits >> (8 * (key_bytes - 1 - i)));
  }
  for (std::size_t i = 0; i < value_bytes; ++i) {
    record[key_bytes + i] = static_cast<unsigned char>(row.value.bits >> (8 * (value_bytes - 1 - i)));
  }
  return record;
}

NumberRow decode(const unsigned char* record) {
  NumberRow row;
  for (std::size_t i = 0; i < key_bytes; ++i) row.key.bits = row.key.bits << 8U | record[i];
  for (std::size_t i = 0; i < value_bytes; ++i) row.value.bits = row.value.bits << 8U | record[key_bytes + i];
  return row;
}

MDB_val value_of(std::string_view text) { return {text.size(), const_cast<char*>(text.data())}; }

// In nanoseconds; 0 if the file is gone. Unlike the time of modification, a copy cannot preserve it.
std::int64_t changed_at(const std::filesystem::path& file) {
  struct stat status {};
  return ::stat(file.c_str(), &status) == 0 ? status.st_ctim.tv_sec * 1'000'000'000 + status.st_ctim.tv_nsec : 0;
}

void require(int code, std::string_view doing) {
  if (code == MDB_CORRUPTED) throw StoreError(fmt::format("it is damaged; {}", start_afresh));
  if (code != MDB_SUCCESS) throw StoreError(fmt::format("cannot {}: {}", doing, mdb_strerror(code)));
}

}  // namespace

std::filesystem::path number_folder(const std::filesystem::path& state_dir) { return state_dir / "numbers"; }
std::filesystem::path number_file(const std::filesystem::path& state_dir) {
  return number_folder(state_dir) / "lists.mdb";
}
std::filesystem::path number_lock_file(const std::filesystem::path& state_dir) {
  return number_file(state_dir) += "-lock";
}

void abort_transaction(MDB_txn* transaction) {
  DamageGuard::survive([&] {
    mdb_txn_abort(transaction);
    return MDB_SUCCESS;
  });
}

void close_environment(MDB_env* environment) {
  DamageGuard::survive([&] {
    mdb_env_close(environment);
    return MDB_SUCCESS;
  });
}

RowCursor::RowCursor(MDB_txn* transaction, MDB_dbi table, NumberList list, DamageGuard& guard)
    : list_(list), guard_(guard) {
  MDB_cursor* cursor = nullptr;
  if (guard_.run(Loss::all, [&] { return mdb_cursor_open(transaction, table, &cursor); }) == MDB_SUCCESS)
    cursor_.reset(cursor);
}

// `row` is what is sought, and then what was found.
int RowCursor::move(MDB_cursor_op operation, NumberRow& row) {
  Record record = encode(row);
  MDB_val name = value_of(name_of(list_));
  MDB_val data{record.size(), record.data()};
  if (!cursor_) return guard_.loss() == Loss::none ? ENOMEM : MDB_CORRUPTED;
  return guard_.run(Loss::some_rows, [&] {
    const int code = mdb_cursor_get(cursor_.get(), &name, &data, operation);
    if (code != MDB_SUCCESS) return code;
    if (data.mv_size != record.size()) return MDB_CORRUPTED;
    row = decode(static_cast<const unsigned char*>(data.mv_data));
    return MDB_SUCCESS;
  });
}

std::optional<RowValue> RowCursor::find(NumberKey key) {
  NumberRow row{key};
  if (move(MDB_GET_BOTH_RANGE, row) != MDB_SUCCESS || row.key != key) return std::nullopt;
  return row.value;
}

std::optional<NumberRow> RowCursor::at_or_before(NumberKey key) {
  NumberRow row{key};
  if (move(MDB_GET_BOTH_RANGE, row) == MDB_SUCCESS) {
    if (row.key == key || move(MDB_PREV_DUP, row) == MDB_SUCCESS) return row;
  } else if (move(MDB_SET_KEY, row) == MDB_SUCCESS && move(MDB_LAST_DUP, row) == MDB_SUCCESS) {
    return row;
  }
  return std::nullopt;
}

std::uint64_t RowCursor::count() {
  NumberRow row;
  const int code = move(MDB_SET_KEY, row);
  if (code == MDB_NOTFOUND) return 0;
  require(code, "read the rows");
  std::size_t rows = 0;
  require(guard_.run(Loss::some_rows, [&] { return mdb_cursor_count(cursor_.get(), &rows); }), "count the rows");
  return rows;
}

void RowCursor::for_each(const std::function<void(const NumberRow&)>& visit) {
  NumberRow row;
  int code = move(MDB_SET_KEY, row);
  for (; code == MDB_SUCCESS; code = move(MDB_NEXT_DUP, row)) visit(row);
  if (code != MDB_NOTFOUND) require(code, "read the rows");
}

int RowCursor::remove(unsigned flags) {
  return guard_.run(Loss::all, [&] { return mdb_cursor_del(cursor_.get(), flags); });
}

void RowCursor::clear() {
  if (count() > 0) require(remove(MDB_NODUPDATA), "remove the old rows");
}

void RowCursor::put(const NumberRow& row, unsigned flags) {
  Record record = encode(row);
  MDB_val name = value_of(name_of(list_));
  MDB_val data{record.size(), record.data()};
  require(guard_.run(Loss::all, [&] { return mdb_cursor_put(cursor_.get(), &name, &data, flags); }), "write a row");
}

void RowCursor::append(const NumberRow& row) { put(row, MDB_APPENDDUP); }
void RowCursor::insert(const NumberRow& row) { put(row, 0); }

bool RowCursor::erase(NumberKey key) {
  if (!find(key)) return false;
  require(remove(0), "remove a row");
  return true;
}

NumberStore::NumberStore(const std::filesystem::path& file, Access access)
    : file_(file), access_(access), changed_at_opening_(changed_at(file)) {
  if (access != Access::create && std::filesystem::is_empty(file)) {
    throw StoreError(fmt::format("it is empty; {}", start_afresh));
  }
  MDB_env* environment = nullptr;
  require(mdb_env_create(&environment), "start LMDB");
  environment_.reset(environment);
  DamageGuard::watch(environment);
  require(mdb_env_set_maxdbs(environment, 2), "start LMDB");
  require(mdb_env_set_mapsize(environment, map_size), "start LMDB");
  require(mdb_env_set_maxreaders(environment, max_readers), "start LMDB");
  const unsigned flags = MDB_NOSUBDIR | MDB_NOTLS | (access == Access::read ? MDB_RDONLY : 0U) |
                         (access == Access::create ? MDB_NOLOCK : 0U);
  const int code = guard_.run(Loss::all, [&] { return mdb_env_open(environment, file.c_str(), flags, file_mode); });
  if (code == MDB_INVALID || code == MDB_VERSION_MISMATCH) {
    throw StoreError(fmt::format("it is not a number database; {}", start_afresh));
  }
  require(code, "open it");
  if (const auto needed = bytes_in_use(); std::filesystem::file_size(file) < needed) {
    throw StoreError(fmt::format("it was cut short; {}", start_afresh));
  }
  // A reader that was killed would keep old pages from being used again.
  require(guard_.run(Loss::all, [&] { return mdb_reader_check(environment, nullptr); }), "clear its dead readers");
  open_tables();
}

int NumberStore::open_table(MDB_txn* transaction, const char* name, unsigned flags, MDB_dbi& table) {
  return guard_.run(Loss::all, [&] { return mdb_dbi_open(transaction, name, flags, &table); });
}

void NumberStore::open_tables() {
  const unsigned create = access_ == Access::create ? MDB_CREATE : 0U;
  Transaction transaction = begin();
  const int code = open_table(transaction.get(), "meta", create, meta_);
  if (code == MDB_NOTFOUND) throw StoreError(fmt::format("it is not a number database; {}", start_afresh));
  require(code, "open its tables");
  if (access_ == Access::create) set_meta(transaction.get(), "version", number_format_version);
  if (const auto version = meta(transaction.get(), "version"); version != number_format_version) {
    throw StoreError(fmt::format("it has format {}, and this Varco knows format {}; {}", version, number_format_version,
                                 start_afresh));
  }
  require(open_table(transaction.get(), "rows", MDB_DUPSORT | MDB_DUPFIXED | create, rows_), "open its tables");
  require(guard_.run(Loss::all, [&] { return mdb_txn_commit(transaction.release()); }), "open its tables");
}

// A fault in opening a transaction or a cursor leaks it, so after one nothing more is tried.
int NumberStore::try_begin(unsigned flags, MDB_txn*& transaction) const noexcept {
  if (guard_.loss() == Loss::all) return MDB_CORRUPTED;
  return guard_.run(Loss::all, [&] { return mdb_txn_begin(environment_.get(), nullptr, flags, &transaction); });
}

MDB_txn* NumberStore::try_read() const noexcept {
  MDB_txn* transaction = nullptr;
  return try_begin(MDB_RDONLY, transaction) == MDB_SUCCESS ? transaction : nullptr;
}

NumberStore::Transaction NumberStore::begin() const {
  MDB_txn* transaction = nullptr;
  require(try_begin(access_ == Access::read ? MDB_RDONLY : 0U, transaction), "begin a transaction");
  return {transaction, abort_transaction};
}

void NumberStore::commit(Transaction transaction, std::int64_t now) {
  set_meta(transaction.get(), "generation", meta(transaction.get(), "generation") + 1);
  set_meta(transaction.get(), "imported_at", static_cast<std::uint64_t>(now));
  // LMDB does not write last pages that it freed again, and the file would pass for one that was cut short. A hole at
  // its end covers them from before the commit, since the process may be killed right after it.
  const NumberCounts held = counts(transaction.get());
  const std::uint64_t ample =
      2 * bytes_in_use() + most_bytes_per_row * (held.blocks + held.ported + held.subscribers) + spare_bytes;
  if (std::filesystem::file_size(file_) < ample) std::filesystem::resize_file(file_, ample);
  const int code = guard_.run(Loss::all, [&] { return mdb_txn_commit(transaction.release()); });
  // LMDB reports a write that the disk cut short as EIO.
  const bool disk_full = code == EIO && std::filesystem::space(file_).available < spare_bytes;
  std::filesystem::resize_file(file_, bytes_in_use());  // after a failure too, to give the space back
  require(disk_full ? ENOSPC : code, "write it");
}

NumberCounts NumberStore::counts(MDB_txn* transaction) const {
  if (guard_.loss() != Loss::none) require(MDB_CORRUPTED, "read the rows");
  return {meta(transaction, "generation"), static_cast<std::int64_t>(meta(transaction, "imported_at")),
          rows(transaction, NumberList::blocks).count(), rows(transaction, NumberList::ported).count(),
          rows(transaction, NumberList::subscribers).count()};
}

bool NumberStore::was_overwritten() const {
  if (changed_at(file_) == changed_at_opening_) return false;
  const Transaction transaction{try_read(), abort_transaction};
  MDB_envinfo info{};
  guard_.run(Loss::all, [&] { return mdb_env_info(environment_.get(), &info); });
  // An import keeps the lock file's last transaction in step with the file's.
  return !transaction || guard_.loss() != Loss::none || mdb_txn_id(transaction.get()) != info.me_last_txnid ||
         std::filesystem::file_size(file_) < bytes_in_use();
}

std::uint64_t NumberStore::bytes_in_use() const {
  MDB_envinfo info{};
  MDB_stat statistics{};
  require(guard_.run(Loss::all, [&] { return mdb_env_info(environment_.get(), &info); }), "read its size");
  require(guard_.run(Loss::all, [&] { return mdb_env_stat(environment_.get(), &statistics); }), "read its size");
  return (info.me_last_pgno + 1) * statistics.ms_psize;
}

std::uint64_t NumberStore::meta(MDB_txn* transaction, std::string_view name) const {
  MDB_val key = value_of(name);
  MDB_val data{};
  std::uint64_t value = 0;
  const int code = guard_.run(Loss::some_rows, [&] {
    const int found = mdb_get(transaction, meta_, &key, &data);
    const auto* digits = static_cast<const char*>(data.mv_data);
    if (found == MDB_SUCCESS) std::from_chars(digits, digits + data.mv_size, value);
    return found;
  });
  if (code != MDB_NOTFOUND) require(code, "read its version");
  return value;
}

void NumberStore::set_meta(MDB_txn* transaction, std::string_view name, std::uint64_t value) const {
  const std::string digits = std::to_string(value);
  MDB_val key = value_of(name);
  MDB_val data = value_of(digits);
  require(guard_.run(Loss::all, [&] { return mdb_put(transaction, meta_, &key, &data, 0); }), "write its version");
}

}  // namespace varco::sbc
