#include "sbc/saved/call_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <lmdb.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

namespace varco::sbc::saved {
namespace {

constexpr std::size_t largest_file = std::size_t{4} << 30U;

}  // namespace

void CallFile::Closer::operator()(MDB_env* environment) const { mdb_env_close(environment); }

tl::expected<void, std::string> CallFile::commit(const Changes& changes) {
  if (const int error = environment_ ? write(environment_.get(), changes) : create(changes); error != 0) {
    return tl::unexpected(fmt::format("{}: {}", file_.string(), mdb_strerror(error)));
  }
  for (const auto& [id, entry] : changes) {
    if (entry.empty()) {
      keys_.erase(id.value);
    } else if (keys_.try_emplace(id.value, next_key_).second) {
      ++next_key_;
    }
  }
  return {};
}

void CallFile::touch() const {
  if (environment_) ::utimensat(AT_FDCWD, file_.c_str(), nullptr, 0);
}

int CallFile::create(const Changes& changes) {
  const std::string fresh = file_.string() + ".new";
  ::unlink(fresh.c_str());
  MDB_env* created = nullptr;
  int error = mdb_env_create(&created);
  std::unique_ptr<MDB_env, Closer> environment(created);
  if (error == 0) error = mdb_env_set_mapsize(created, largest_file);
  if (error == 0) error = mdb_env_open(created, fresh.c_str(), MDB_NOSUBDIR | MDB_NOSYNC | MDB_NOLOCK, 0640);
  if (error == 0) error = write(created, changes);
  if (error == 0 && std::rename(fresh.c_str(), file_.c_str()) != 0) error = errno;
  if (error == 0) {
    environment_ = std::move(environment);
  } else {
    ::unlink(fresh.c_str());
  }
  return error;
}

int CallFile::write(MDB_env* environment, const Changes& changes) const {
  MDB_txn* transaction = nullptr;
  if (const int error = mdb_txn_begin(environment, nullptr, 0, &transaction); error != 0) return error;
  MDB_dbi calls = 0;
  int error = mdb_dbi_open(transaction, nullptr, MDB_INTEGERKEY, &calls);
  std::size_t next_key = next_key_;
  for (auto change = changes.begin(); error == 0 && change != changes.end(); ++change) {
    const auto& [id, entry] = *change;
    const auto known = keys_.find(id.value);
    const bool is_new = known == keys_.end();
    if (is_new && entry.empty()) continue;
    std::size_t number = is_new ? next_key++ : known->second;
    MDB_val key{sizeof number, &number};
    MDB_val value{entry.size(), const_cast<char*>(entry.data())};
    error = entry.empty() ? mdb_del(transaction, calls, &key, nullptr)
                          : mdb_put(transaction, calls, &key, &value, is_new ? MDB_APPEND : 0);
  }
  if (error == 0) return mdb_txn_commit(transaction);
  mdb_txn_abort(transaction);
  return error;
}

}  // namespace varco::sbc::saved
