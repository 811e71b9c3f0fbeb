#include "sbc/log/log.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>

#include "sbc/log/rate_limit.hpp"
#include "sbc/log/text.hpp"

namespace varco::sbc::log {
namespace {

constexpr std::size_t queued_lines = 4096;
constexpr std::size_t max_value_bytes = 2000;
constexpr std::array<std::string_view, 4> level_names{"debug", "info", "warning", "error"};

struct State {
  std::atomic<Level> level = Settings{}.level;
  std::atomic<Format> format = Settings{}.format;
  std::atomic<std::uint32_t> lines_per_second = Settings{}.lines_per_second;
  std::atomic<std::uint64_t> rate_limited = 0;
  RateLimit rate_limit;
  std::shared_ptr<spdlog::details::thread_pool> queue;
  std::shared_ptr<spdlog::logger> background;
};

State& state() {
  static State the_state;
  return the_state;
}

bool is_bare_word(std::string_view value) {
  const auto is_plain = [](char c) { return c > ' ' && c <= '~' && c != '"' && c != '=' && c != '\\'; };
  return !value.empty() && std::ranges::all_of(value, is_plain);
}

void append_field(std::string& line, const Field& field, Format format) {
  const bool json = format == Format::json;
  line.append(json ? ",\"" : " ").append(field.name).append(json ? "\":" : "=");
  const std::string value = shortened(field.value, max_value_bytes);
  if (json ? field.is_number : is_bare_word(value)) {
    line += value;
  } else {
    append_quoted(line, value);
  }
}

std::string line_of(Level level, std::string_view event, std::span<const Field> fields, std::uint64_t left_out) {
  const Format format = state().format;
  const std::string time = iso_time(std::chrono::system_clock::now());
  const std::string_view level_name = level_names.at(static_cast<std::size_t>(level));
  std::string line;
  if (format == Format::json) {
    line = fmt::format(R"({{"time":"{}","level":"{}","event":)", time, level_name);
    append_quoted(line, event);
  } else {
    line = fmt::format("{} {:7} {}", time, level_name, printable(event));
  }
  for (const Field& field : fields) append_field(line, field, format);
  if (left_out != 0) append_field(line, {"left_out", left_out}, format);
  if (format == Format::json) line += '}';
  return line;
}

// If a line of this event is to be written, how many were left out before it.
std::optional<std::uint64_t> admit(Level level, std::string_view event) {
  if (!enabled(level)) return std::nullopt;
  State& log = state();
  const auto left_out = log.rate_limit.pass(event, log.lines_per_second, std::chrono::steady_clock::now());
  if (!left_out) ++log.rate_limited;
  return left_out;
}

void emit(const std::string& line) {
  if (const auto& background = state().background) {
    background->log(spdlog::level::info, spdlog::string_view_t(line));
  } else {
    std::fputs((line + '\n').c_str(), stderr);
  }
}

}  // namespace

BackgroundWriter::BackgroundWriter() {
  State& log = state();
  log.queue = std::make_shared<spdlog::details::thread_pool>(queued_lines, 1);
  log.background = std::make_shared<spdlog::async_logger>("varco", std::make_shared<spdlog::sinks::stderr_sink_mt>(),
                                                          log.queue, spdlog::async_overflow_policy::overrun_oldest);
  log.background->set_pattern("%v");
}

BackgroundWriter::~BackgroundWriter() {
  state().queue.reset();  // its thread writes what is left, and ends
  state().background.reset();
}

void configure(const Settings& settings) {
  state().level = settings.level;
  state().format = settings.format;
  state().lines_per_second = settings.lines_per_second;
}

bool enabled(Level level) { return level >= state().level.load(std::memory_order_relaxed); }

void write(Level level, std::string_view event, std::span<const Field> fields) {
  if (const auto left_out = admit(level, event)) emit(line_of(level, event, fields, *left_out));
}

void write_if_due(Level level, std::string_view event, const std::function<std::vector<Field>()>& fields) {
  if (const auto left_out = admit(level, event)) emit(line_of(level, event, fields(), *left_out));
}

Losses losses() { return {state().rate_limited, state().queue ? state().queue->overrun_counter() : 0}; }

}  // namespace varco::sbc::log
