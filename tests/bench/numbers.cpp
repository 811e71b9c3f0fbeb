// The number database with 30 million ported numbers: imports, and whole routing decisions. It needs 2 GB in TMPDIR.
#include <benchmark/benchmark.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <numeric>
#include <random>
#include <thread>

#include "policies/numbering/global_form.hpp"
#include "policies/routing/route.hpp"
#include "sbc/numbers/store.hpp"
#include "sbc/numbers/transfer.hpp"
#include "tests/policies/numbering/national_plan.hpp"

namespace {

using namespace varco;
using sbc::NumberList;
namespace fs = std::filesystem;

constexpr std::uint32_t ported_count = 30'000'000;
constexpr std::uint32_t geographic_count = 6'000'000;
constexpr rlim_t heap_limit = rlim_t{1} << 30U;

enum Input : std::uint8_t { sorted, shuffled, daily_changes };

struct Folder {
  Folder() { fs::create_directory(path); }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() { fs::remove_all(path); }
  fs::path path = fs::temp_directory_path() / fmt::format("varco-numbers-{}", ::getpid());
};

const fs::path& state_dir() {
  static const Folder folder;
  return folder.path;
}

// In ascending order. With an offset of 1, a neighbour that is not ported.
std::string number_at(std::uint32_t index, std::uint32_t offset = 0) {
  if (index < geographic_count) return fmt::format("02{:08}", index * 16 + offset);
  return fmt::format("3{}", 200'000'000 + (index - geographic_count) * 32 + offset);
}

void write_lists(Input input) {
  std::vector<std::uint32_t> order(ported_count);
  std::iota(order.begin(), order.end(), 0U);
  if (input != sorted) std::shuffle(order.begin(), order.end(), std::mt19937(769));
  const bool changes = input == daily_changes;
  if (changes) order.resize(100'000);
  std::ofstream ported(state_dir() / "ported.csv");
  ported << (changes ? "number,op_id,action\n" : "number,op_id,routing_block\n");
  for (const std::uint32_t index : order) {
    const char* last = !changes ? "" : index % 2 == 0 ? "remove" : "add";
    ported << fmt::format("{},{},{}\n", number_at(index, changes ? index % 2 : 0), 201 + index % 3, last);
  }
  std::ofstream blocks(state_dir() / "blocks.csv");
  blocks << "prefix,op_id\n";
  for (int block = 0; block < 10'000; ++block) {
    blocks << fmt::format("02{0:04},{1}\n3{0:04},{1}\n", block, 201 + block % 3);
  }
}

bool import_files() {
  std::vector<sbc::ListContent> contents;
  contents.reserve(2);
  for (const NumberList list : {NumberList::blocks, NumberList::ported}) {
    std::ifstream in(state_dir() / fmt::format("{}.csv", name_of(list)));
    if (contents.emplace_back(sbc::read_list(list, in, false)).problem_count > 0) return false;
  }
  return sbc::import_lists(state_dir(), std::move(contents)).has_value();
}

double heap_mib(pid_t process) {
  std::ifstream status(fmt::format("/proc/{}/status", process));
  double kib = 0;
  for (std::string word; status >> word;) {
    if (word == "VmData:") status >> kib;
  }
  return kib / 1024;
}

// Imports in a process that the kernel holds to the heap limit. Gives the largest heap seen.
double import_within_limit() {
  const pid_t child = ::fork();
  if (child == 0) {
    const rlimit limit{heap_limit, heap_limit};
    ::_exit(::setrlimit(RLIMIT_DATA, &limit) == 0 && import_files() ? 0 : 1);
  }
  double peak = 0;
  int status = -1;
  while (child > 0 && ::waitpid(child, &status, WNOHANG) == 0) {
    peak = std::max(peak, heap_mib(child));
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return status == 0 ? peak : 0;
}

// The first run makes the database; each later one replaces or changes its 30 million rows.
void import_list(benchmark::State& state, Input input) {
  write_lists(input);
  double heap = 0;
  for ([[maybe_unused]] auto turn : state) heap = import_within_limit();
  if (heap == 0) return state.SkipWithError("the import failed");
  state.counters["heap_MiB"] = heap;
  state.counters["file_MiB"] = static_cast<double>(fs::file_size(sbc::number_file(state_dir())) >> 20U);
}

// From the URIs to the list of peers, with its own read transaction. The numbers are spread over the whole database,
// and half of them are ported.
void decide(benchmark::State& state, policies::PeerIndex from) {
  sbc::NumberDatabase database(state_dir());
  if (database.refresh().value_or(sbc::NumberCounts{}).ported == 0) return state.SkipWithError("run import_list first");
  const policies::RoutingPlan plan = policies::test::national_plan();
  std::mt19937 random(769);
  std::vector<std::string> uris(1'000'000);
  for (std::string& uri : uris) {
    const auto index = static_cast<std::uint32_t>(random() % ported_count);
    uri = policies::phone_uri("+39" + number_at(index, random() % 2), "alfa.it");
  }
  const std::string_view caller = "sip:+390212345678@alfa.it;user=phone";
  std::size_t next = 0;
  double forwarded = 0;
  for ([[maybe_unused]] auto turn : state) {
    const auto routing = policies::route(plan, database.snapshot(), {from, uris[next++ % uris.size()], {&caller, 1}});
    forwarded += routing.decision ? 1 : 0;
  }
  state.counters["forwarded"] = {forwarded, benchmark::Counter::kAvgIterations};
}

void once(benchmark::internal::Benchmark* run) { run->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond); }

BENCHMARK_CAPTURE(import_list, sorted, sorted)->Apply(once);
BENCHMARK_CAPTURE(import_list, shuffled, shuffled)->Apply(once);
BENCHMARK_CAPTURE(decide, from_the_core, policies::test::core)->Iterations(1'000'000);
BENCHMARK_CAPTURE(decide, from_an_operator, policies::test::gamma)->Iterations(1'000'000);
BENCHMARK_CAPTURE(import_list, daily_changes, daily_changes)->Apply(once);

}  // namespace
