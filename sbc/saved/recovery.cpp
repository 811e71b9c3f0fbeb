#include "sbc/saved/recovery.hpp"

#include <fmt/core.h>

#include <chrono>

#include "sbc/log/log.hpp"
#include "sbc/log/text.hpp"
#include "sbc/saved/failed_starts.hpp"
#include "sbc/saved/file_reader.hpp"

namespace varco::sbc::saved {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t most_failed_restores = 3;

// A link, so that the calls that were read stay where a start looks for them until the new file is in place.
void set_aside(const fs::path& file, const std::string& damage, std::size_t calls_kept) {
  const fs::path aside = fmt::format("{}.damaged-{}", file.string(), iso_time(std::chrono::system_clock::now()));
  std::error_code error;
  if (calls_kept != 0) fs::create_hard_link(file, aside, error);
  if (calls_kept == 0 || error) fs::rename(file, aside, error);
  log::error("the file of saved calls is damaged",
             {{"cause", damage},
              {"calls_kept", calls_kept},
              {"set_aside_as", error ? "nothing: " + error.message() : aside.string()}});
}

void add_entry(Recovered& recovered, Entry entry, std::string&& bytes) {
  auto* live = std::get_if<SavedCall>(&entry);
  const CallId id = live != nullptr ? live->call.summary.id : std::get<EndedCall>(entry).summary.id;
  if (!recovered.entries.try_emplace(id, std::move(bytes)).second) return;
  if (live != nullptr) {
    recovered.live.push_back(std::move(*live));
  } else {
    recovered.ended.push_back(std::get<EndedCall>(std::move(entry)));
  }
}

FileContents read_unless_fatal(const fs::path& state_dir) {
  const auto failed = failed_starts(state_dir);
  if (failed < most_failed_restores) {
    const RestoreAttempt reading{state_dir};
    return read_call_file(call_file_in(state_dir));
  }
  forget_failed_starts(state_dir);
  return {.damage = fmt::format("the last {} starts ended while its calls were restored", failed)};
}

}  // namespace

fs::path call_file_in(const fs::path& state_dir) { return state_dir / "calls.mdb"; }

Recovered recover(const fs::path& state_dir) {
  const fs::path file = call_file_in(state_dir);
  std::error_code error;
  const auto written = fs::last_write_time(file, error);
  if (error) return {};

  Recovered recovered{.last_alive = std::chrono::file_clock::to_sys(written)};
  FileContents contents = read_unless_fatal(state_dir);
  const RestoreAttempt decoding{state_dir};
  recovered.live.reserve(contents.entries.size());
  for (std::string& bytes : contents.entries) {
    if (auto entry = read_entry(bytes)) {
      add_entry(recovered, std::move(*entry), std::move(bytes));
    } else if (contents.damage.empty()) {
      contents.damage = entry.error();
    }
  }
  recovered.damaged = !contents.damage.empty();
  if (recovered.damaged) set_aside(file, contents.damage, recovered.entries.size());
  return recovered;
}

void drop_recorded(Recovered& recovered, const std::vector<CallId>& recorded) {
  for (const CallId id : recorded) recovered.entries.erase(id);
  const auto gone = [&](const CallSummary& call) { return !recovered.entries.contains(call.id); };
  std::erase_if(recovered.live, [&](const SavedCall& saved) { return gone(saved.call.summary); });
  std::erase_if(recovered.ended, [&](const EndedCall& call) { return gone(call.summary); });
}

}  // namespace varco::sbc::saved
