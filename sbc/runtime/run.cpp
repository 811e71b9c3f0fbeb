#include "sbc/runtime/run.hpp"

#include <fmt/format.h>
#include <pthread.h>
#include <sys/resource.h>

#include <csignal>
#include <cstdio>
#include <ctime>
#include <functional>

#include "sbc/config/load.hpp"
#include "sbc/log/log.hpp"
#include "sbc/runtime/border.hpp"
#include "sbc/runtime/notify.hpp"

namespace varco::sbc {
namespace {

// Threads inherit the mask, so this comes before the first of them.
sigset_t hold_signals() {
  // A closed pipe or a file at its size limit is an error of that write alone.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGHUP, SIGINT, SIGTERM, release_signal}) sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

// The socket engine needs four descriptors a call, and the usual soft limit is 1,024.
void raise_descriptor_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

void serve(Border& border, const sigset_t& signals) {
  constexpr timespec tending_interval{.tv_nsec = 500'000'000};
  notify_service_manager("READY=1");
  for (;;) {
    const int signal = sigtimedwait(&signals, nullptr, &tending_interval);
    if (signal == release_signal) border.release();
    if (signal == SIGTERM || signal == SIGINT || signal == release_signal) break;
    if (signal == SIGHUP) {
      notify_service_manager("RELOADING=1");
      border.reload();
      notify_service_manager("READY=1");
    }
    border.tend();
  }
  notify_service_manager("STOPPING=1");
  log::info("stopping");
}

using Work = std::function<void(Border&, const sigset_t&)>;

tl::expected<void, std::string> start_and_work(const std::filesystem::path& file, LoadedConfig loaded,
                                               const Work& work) {
  const sigset_t signals = hold_signals();
  raise_descriptor_limit();
  log::configure(loaded.config->telemetry.log);
  const log::BackgroundWriter log_writer;
  for (const auto& problem : loaded.problems) {
    log::warning("configuration warning", {{"problem", to_string(problem, file.filename())}});
  }
  Border border{std::filesystem::absolute(file), std::move(loaded.config)};
  return border.start().map([&] {
    work(border, signals);
    border.stop();
  });
}

bool with_border(const std::filesystem::path& file, const Work& work) {
  LoadedConfig loaded = load_config(file);
  if (!loaded.config) {
    fmt::print(stderr, "{}", loaded.report(file));
    return false;
  }
  const auto served = start_and_work(file, std::move(loaded), work);
  if (!served) fmt::print(stderr, "{}: error: {}\n", file.string(), served.error());
  return served.has_value();
}

}  // namespace

bool run_border(const std::filesystem::path& file) { return with_border(file, serve); }

std::optional<std::size_t> release_saved_calls(const std::filesystem::path& file) {
  std::optional<std::size_t> calls;
  with_border(file, [&calls](Border& border, const sigset_t&) { calls = border.release(); });
  return calls;
}

}  // namespace varco::sbc
