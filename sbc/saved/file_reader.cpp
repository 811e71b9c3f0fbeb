#include "sbc/saved/file_reader.hpp"

#include <lmdb.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <memory>

#include "media-relay/descriptor.hpp"

namespace varco::sbc::saved {
namespace {

constexpr rlim_t reader_cpu_seconds = 5;

// Memory that both processes see. Each entry follows it, after its size.
struct Delivery {
  static constexpr int unfinished = -1;
  int error = unfinished;  // LMDB's
  std::size_t used = 0;

  char* bytes() { return reinterpret_cast<char*>(this + 1); }
};

// The process ends next, so nothing is closed.
int copy_entries(const char* file, Delivery& delivery, std::size_t room) {
  MDB_env* environment = nullptr;
  MDB_txn* transaction = nullptr;
  MDB_cursor* cursor = nullptr;
  MDB_dbi calls = 0;
  MDB_stat counts{};
  int error = mdb_env_create(&environment);
  if (error == 0) error = mdb_env_open(environment, file, MDB_NOSUBDIR | MDB_RDONLY | MDB_NOLOCK, 0);
  if (error == 0) error = mdb_txn_begin(environment, nullptr, MDB_RDONLY, &transaction);
  if (error == 0) error = mdb_dbi_open(transaction, nullptr, 0, &calls);
  if (error == 0) error = mdb_stat(transaction, calls, &counts);
  if (error == 0) error = mdb_cursor_open(transaction, calls, &cursor);
  if (error != 0) return error;

  MDB_val key{};
  MDB_val value{};
  std::size_t found = 0;
  for (; (error = mdb_cursor_get(cursor, &key, &value, MDB_NEXT)) == 0; ++found) {
    constexpr std::size_t prefix = sizeof value.mv_size;
    if (value.mv_size > room || delivery.used + prefix + value.mv_size > room) return MDB_CORRUPTED;
    std::memcpy(delivery.bytes() + delivery.used, &value.mv_size, prefix);
    std::memcpy(delivery.bytes() + delivery.used + prefix, value.mv_data, value.mv_size);
    delivery.used += prefix + value.mv_size;
  }
  if (error != MDB_NOTFOUND) return error;
  return found == counts.ms_entries ? 0 : MDB_CORRUPTED;
}

// A crash here is an answer: it leaves no core file and no report.
[[noreturn]] void read_as_child(const char* file, Delivery& delivery, std::size_t room) {
  ::prctl(PR_SET_DUMPABLE, 0);
  ::close(STDERR_FILENO);
  for (const int number : {SIGSEGV, SIGBUS, SIGFPE, SIGABRT}) std::signal(number, SIG_DFL);
  const rlimit limit{reader_cpu_seconds, reader_cpu_seconds};
  ::setrlimit(RLIMIT_CPU, &limit);
  delivery.error = copy_entries(file, delivery, room);
  ::_exit(0);
}

std::vector<std::string> entries_in(std::string_view bytes) {
  std::vector<std::string> entries;
  for (std::size_t size = 0; bytes.size() >= sizeof size; bytes.remove_prefix(entries.back().size())) {
    std::memcpy(&size, bytes.data(), sizeof size);
    bytes.remove_prefix(sizeof size);
    entries.emplace_back(bytes.substr(0, size));
  }
  return entries;
}

}  // namespace

FileContents read_call_file(const std::filesystem::path& file) {
  std::error_code error;
  const std::size_t room = std::filesystem::file_size(file, error);
  if (error) return {.damage = error.message()};
  if (room == 0) return {.damage = "the file is empty"};

  const std::size_t mapped = sizeof(Delivery) + room;
  void* memory = ::mmap(nullptr, mapped, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) return {.damage = "no memory to read it: " + media::error_text(errno)};
  const auto unmap = [mapped](Delivery* start) { ::munmap(start, mapped); };
  const std::unique_ptr<Delivery, decltype(unmap)> delivery(new (memory) Delivery, unmap);

  const pid_t child = ::fork();
  if (child < 0) return {.damage = "no process to read it: " + media::error_text(errno)};
  if (child == 0) read_as_child(file.c_str(), *delivery, room);
  while (::waitpid(child, nullptr, 0) < 0 && errno == EINTR) continue;

  FileContents contents{entries_in({delivery->bytes(), std::min(delivery->used, room)})};
  if (delivery->error == Delivery::unfinished) {
    contents.damage = "LMDB could not follow its pages";
  } else if (delivery->error != 0) {
    contents.damage = mdb_strerror(delivery->error);
  }
  return contents;
}

}  // namespace varco::sbc::saved
