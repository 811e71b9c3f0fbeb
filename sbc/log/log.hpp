#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// The process's log, on standard error, one line an event:
//   log::info("media engine chosen", {{"engine", "xdp"}, {"interfaces", 2}});
// Any thread may write. Values may come from the wire: they are quoted and cut to length.
namespace varco::sbc::log {

enum class Level : std::uint8_t { debug, info, warning, error };
enum class Format : std::uint8_t { text, json };

struct Settings {
  Level level = Level::info;
  Format format = Format::text;
  std::uint32_t lines_per_second = 20;  // of each event; 0 for no limit
};

struct Field {
  Field(std::string_view key, std::string_view text) : name(key), value(text) {}
  template <std::integral Number>
  Field(std::string_view key, Number number) : name(key), value(std::to_string(number)), is_number(true) {}

  std::string_view name;
  std::string value;
  bool is_number = false;
};

// While one lives, lines pass through a bounded queue to a thread of their own, so that writing never blocks. Without
// one they are written at once. Make it before, and destroy it after, the other threads that log.
class BackgroundWriter {
 public:
  BackgroundWriter();
  ~BackgroundWriter();  // writes what is queued
  BackgroundWriter(const BackgroundWriter&) = delete;
  BackgroundWriter& operator=(const BackgroundWriter&) = delete;
};

void configure(const Settings& settings);
bool enabled(Level level);

// `event` is a literal: the rate limit is kept for each, and the next line of an event counts those left out.
void write(Level level, std::string_view event, std::span<const Field> fields);
// For an event that comes in floods: the fields are made only for a line that is written.
void write_if_due(Level level, std::string_view event, const std::function<std::vector<Field>()>& fields);

using Fields = std::initializer_list<Field>;
inline void debug(std::string_view event, Fields fields = {}) { write(Level::debug, event, fields); }
inline void info(std::string_view event, Fields fields = {}) { write(Level::info, event, fields); }
inline void warning(std::string_view event, Fields fields = {}) { write(Level::warning, event, fields); }
inline void error(std::string_view event, Fields fields = {}) { write(Level::error, event, fields); }

struct Losses {
  std::uint64_t rate_limited = 0;
  std::uint64_t queue_full = 0;
};
Losses losses();

}  // namespace varco::sbc::log
