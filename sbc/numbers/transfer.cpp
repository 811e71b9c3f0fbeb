#include "sbc/numbers/transfer.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cassert>
#include <cerrno>
#include <ctime>
#include <system_error>

#include "sbc/numbers/store.hpp"

namespace varco::sbc {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t long_list = 10'000;  // rows

void require_success(int result, const char* doing) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), doing);
}

// Lets one import at a time into the folder. The kernel releases it when a process is killed.
class FolderLock {
 public:
  explicit FolderLock(const fs::path& folder)
      : descriptor_(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
    require_success(descriptor_, "cannot open its folder");
  }
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock() { ::close(descriptor_); }

  void wait() const { require_success(::flock(descriptor_, LOCK_EX), "cannot lock its folder"); }
  void sync() const { require_success(::fsync(descriptor_), "cannot write its folder"); }

 private:
  int descriptor_;
};

// What root imports must open for the border, which runs as the owner of state_dir.
void give_to_owner(const fs::path& state_dir, const fs::path& path) {
  if (::geteuid() != 0) return;
  struct stat owner {};
  require_success(::stat(state_dir.c_str(), &owner), "cannot read state_dir");
  require_success(::lchown(path.c_str(), owner.st_uid, owner.st_gid), "cannot give it to the owner of state_dir");
}

void apply_change(RowCursor& rows, const NumberRow& row, ListOutcome& outcome) {
  const RowValue old = rows.find(row.key).value_or(RowValue{});
  if (old == row.value) {
    ++outcome.already_so;
    return;
  }
  const bool existed = rows.erase(row.key);
  if (row.value == RowValue{}) {
    ++outcome.removed;
    return;
  }
  rows.insert(row);
  ++(existed ? outcome.altered : outcome.added);
}

ListOutcome write_list(RowCursor rows, ListContent& content, const WriteProgress& progress) {
  assert(content.problem_count == 0);
  ListOutcome outcome{.list = content.list, .changes = content.changes, .before = rows.count()};
  if (!content.changes) rows.clear();
  const std::uint64_t total = content.rows.size();
  // The rows give their memory back as LMDB's dirty pages take it.
  for (std::uint64_t done = 1; done <= total; ++done, content.rows.pop_front()) {
    const NumberRow& row = content.rows.front();
    if (content.changes) {
      apply_change(rows, row, outcome);
    } else if (row.value != RowValue{}) {
      rows.append(row);
    }
    if (progress && (done % progress_step == 0 || done == total)) progress(content.list, done, total);
  }
  outcome.after = rows.count();
  // Most likely a day's changes without --changes, or an export that failed.
  const bool collapses = 2 * outcome.after < outcome.before && (outcome.before >= long_list || outcome.after == 0);
  if (collapses && !content.changes && !content.may_shrink) {
    throw StoreError(
        fmt::format("nothing was imported: the {} list would go from {} rows to {}; give --changes for a file of "
                    "changes, or --shrink if this is the whole list",
                    name_of(content.list), outcome.before, outcome.after));
  }
  return outcome;
}

std::vector<ListOutcome> write_lists(NumberStore store, std::vector<ListContent>& contents,
                                     const WriteProgress& progress) {
  auto transaction = store.begin();
  std::vector<ListOutcome> outcomes;
  outcomes.reserve(contents.size());
  for (ListContent& content : contents) {
    outcomes.push_back(write_list(store.rows(transaction.get(), content.list), content, progress));
  }
  store.commit(std::move(transaction), std::time(nullptr));
  return outcomes;
}

// The first database is built under another name, so that a border never sees one that is not whole.
std::vector<ListOutcome> create_database(const fs::path& state_dir, std::vector<ListContent>& contents,
                                         const WriteProgress& progress) {
  if (const auto daily = std::ranges::find_if(contents, &ListContent::changes); daily != contents.end()) {
    throw StoreError(fmt::format("nothing was imported: there is no {} list to change; import the whole list first",
                                 name_of(daily->list)));
  }
  const fs::path draft = number_file(state_dir) += ".new";
  fs::remove(draft);
  auto outcomes = write_lists({draft, NumberStore::Access::create}, contents, progress);
  // A border may still hold the lock file of a database that was removed.
  const fs::path lock_file = number_lock_file(state_dir);
  fs::remove(lock_file);
  require_success(::mknod(lock_file.c_str(), S_IFREG | 0660, 0), "cannot make its lock file");
  for (const fs::path& path : {number_folder(state_dir), draft, lock_file}) give_to_owner(state_dir, path);
  fs::rename(draft, number_file(state_dir));
  return outcomes;
}

tl::unexpected<std::string> failure(const fs::path& state_dir, const std::exception& error) {
  return tl::make_unexpected(fmt::format("number database {}: {}", number_file(state_dir).string(), error.what()));
}

}  // namespace

tl::expected<std::vector<ListOutcome>, std::string> import_lists(const fs::path& state_dir,
                                                                 std::vector<ListContent> contents,
                                                                 const WriteProgress& progress) {
  try {
    fs::create_directories(number_folder(state_dir));
    const FolderLock folder(number_folder(state_dir));
    folder.wait();
    if (fs::exists(number_file(state_dir))) {
      return write_lists({number_file(state_dir), NumberStore::Access::write}, contents, progress);
    }
    auto outcomes = create_database(state_dir, contents, progress);
    folder.sync();
    return outcomes;
  } catch (const std::runtime_error& error) {
    return failure(state_dir, error);
  }
}

tl::expected<void, std::string> export_lists(const fs::path& state_dir, const std::vector<ListSink>& sinks) {
  try {
    if (!fs::exists(number_file(state_dir))) throw StoreError("no lists were imported");
    const NumberStore store(number_file(state_dir), NumberStore::Access::read);
    const auto transaction = store.begin();
    for (const ListSink& sink : sinks) {
      sink.out << csv_header(sink.list);
      store.rows(transaction.get(), sink.list).for_each([&](const NumberRow& row) {
        sink.out << csv_line(sink.list, row);
      });
    }
    return {};
  } catch (const std::runtime_error& error) {
    return failure(state_dir, error);
  }
}

}  // namespace varco::sbc
