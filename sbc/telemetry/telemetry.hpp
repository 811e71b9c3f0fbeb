#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <tl/expected.hpp>
#include <vector>

#include "sbc/call/observer.hpp"
#include "sbc/telemetry/telemetry_settings.hpp"

namespace varco::sbc {

class ConformanceLedger;
class Metrics;
class RecordWriter;
class Tracer;

// Turns what the shards observe into logs, metrics, call records, traces and conformance reports. Thread-safe.
class Telemetry {
 public:
  // Runs on the record thread, once the records of `calls` are synced to disk. With records switched off, it runs
  // without any being written.
  using RecordsStored = std::function<void(std::span<const CallId> calls)>;

  // Keeps its files under `state_dir`, and mends a record file that a crash cut short. The error names the cause.
  static tl::expected<std::unique_ptr<Telemetry>, std::string> open(const std::filesystem::path& state_dir,
                                                                    RecordsStored records_stored = {});
  // Writes all that is queued. Stop the shards first.
  ~Telemetry();

  // Call it before the first message and after each reload. It configures the log too.
  void configure(const TelemetrySettings& settings, const std::vector<std::string>& peer_names);

  // A new observer, for one thread. It lives as long as this object.
  Observer& make_observer();

  // The calls in the two newest record files as `open` found them: a saved call among them has its record already.
  std::vector<CallId> calls_recorded_before_start() const;

  Metrics& metrics();
  RecordWriter& records();
  Tracer& tracer();
  ConformanceLedger& conformance();

 private:
  struct Parts;
  explicit Telemetry(std::unique_ptr<Parts> parts);
  std::unique_ptr<Parts> parts_;
};

}  // namespace varco::sbc
