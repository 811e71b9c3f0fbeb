#include "sbc/numbers/number_database.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <mutex>
#include <system_error>

#include "sbc/numbers/store.hpp"

namespace varco::sbc {
namespace {

// 0 if there is no such file.
std::uint64_t inode_of(const std::filesystem::path& file) {
  struct stat status {};
  if (::stat(file.c_str(), &status) == 0) return status.st_ino;
  if (errno == ENOENT || errno == ENOTDIR) return 0;
  throw std::system_error(errno, std::generic_category(), "cannot open it");
}

}  // namespace

NumberDatabase::NumberDatabase(std::filesystem::path state_dir) : state_dir_(std::move(state_dir)) {}
NumberDatabase::~NumberDatabase() = default;

tl::expected<NumberCounts, std::string> NumberDatabase::refresh() {
  if (state_dir_.empty()) return NumberCounts{};
  try {
    const std::uint64_t inode = inode_of(number_file(state_dir_));
    if (inode == 0 && !store_) return NumberCounts{};
    if (inode == 0) throw StoreError("it was removed; its last lists stay in use until the next import or start");
    if (!store_ || inode != file_inode_ || store_->was_overwritten()) {
      reopen();
      file_inode_ = inode;
    }
    return store_->counts(store_->begin().get());
  } catch (const std::runtime_error& error) {
    return tl::make_unexpected(fmt::format("number database {}: {}", number_file(state_dir_).string(), error.what()));
  }
}

void NumberDatabase::reopen() {
  std::unique_ptr<NumberStore> other;
  const auto open = [&] { other = std::make_unique<NumberStore>(number_file(state_dir_), NumberStore::Access::read); };
  // One process must not hold a lock file twice. Only then do calls wait for the new file to open.
  const bool same_lock = store_ && inode_of(number_lock_file(state_dir_)) == lock_inode_;
  if (!same_lock) open();
  const std::unique_lock lock(mutex_);
  if (same_lock) {
    store_.reset();
    open();
  }
  store_.swap(other);
  lock_inode_ = inode_of(number_lock_file(state_dir_));
}

NumberDatabase::Snapshot::Snapshot(const NumberDatabase& database)
    : lock_(database.mutex_),
      store_(database.store_.get()),
      transaction_(store_ != nullptr ? store_->try_read() : nullptr) {}

NumberDatabase::Snapshot::~Snapshot() {
  if (transaction_ != nullptr) abort_transaction(transaction_);
}

std::optional<policies::OpId> NumberDatabase::Snapshot::holder(std::string_view number) const {
  if (transaction_ == nullptr) return std::nullopt;
  RowCursor blocks = store_->rows(transaction_, NumberList::blocks);
  number = number.substr(0, NumberKey::most_digits);
  // The block just before the number is its longest prefix, or else shares every shorter one with it.
  while (const auto key = key_of(number)) {
    const auto before = blocks.at_or_before(*key);
    if (!before) break;
    const std::string prefix = digits_of(before->key);
    if (number.starts_with(prefix)) return op_id_in(before->value);
    const auto differs = std::mismatch(number.begin(), number.end() - 1, prefix.begin(), prefix.end()).first;
    number = {number.begin(), differs};
  }
  return std::nullopt;
}

std::optional<policies::PortedNumber> NumberDatabase::Snapshot::ported(std::string_view number) const {
  const auto key = key_of(number);
  const auto value =
      key && transaction_ != nullptr ? store_->rows(transaction_, NumberList::ported).find(*key) : std::nullopt;
  return value ? std::optional(as_ported(*value)) : std::nullopt;
}

std::optional<policies::SubscriberLine> NumberDatabase::Snapshot::subscriber(std::string_view number) const {
  const auto key = key_of(number);
  const auto value =
      key && transaction_ != nullptr ? store_->rows(transaction_, NumberList::subscribers).find(*key) : std::nullopt;
  return value ? std::optional(as_subscriber(*value)) : std::nullopt;
}

}  // namespace varco::sbc
