#include "sbc/telemetry/telemetry.hpp"

#include <fmt/format.h>

#include <list>

#include "sbc/conformance/ledger.hpp"
#include "sbc/records/record_writer.hpp"
#include "sbc/telemetry/shard_observer.hpp"

namespace varco::sbc {

struct Telemetry::Parts {
  Parts(const std::filesystem::path& state_dir, std::unique_ptr<RecordFiles> files, RecordsStored stored)
      : earlier_files(list_record_files(state_dir / "records")),
        records(std::move(files), std::move(stored)),
        conformance(state_dir / "conformance.json"),
        housekeeper([this](const std::stop_token& stop) { keep_house(stop); }) {}

  void keep_house(const std::stop_token& stop) {
    constexpr auto steps_between_saves = std::chrono::seconds(30) / History::step;
    std::mutex unshared;
    std::unique_lock lock(unshared);
    std::condition_variable_any sleeper;
    for (std::int64_t step = 1; !stop.stop_requested(); ++step) {
      metrics.history().add(metrics.sample(std::chrono::system_clock::now()));
      if (step % steps_between_saves == 0) conformance.save();
      sleeper.wait_for(lock, stop, History::step, [] { return false; });
    }
    conformance.save();
  }

  std::vector<std::filesystem::path> earlier_files;
  Metrics metrics;
  RecordWriter records;
  Tracer tracer;
  ConformanceLedger conformance;
  std::mutex observers_mutex;
  std::list<ShardObserver> observers;
  std::jthread housekeeper;
};

tl::expected<std::unique_ptr<Telemetry>, std::string> Telemetry::open(const std::filesystem::path& state_dir,
                                                                      RecordsStored records_stored) {
  auto files = std::make_unique<RecordFiles>(state_dir / "records");
  if (const auto prepared = files->prepare(); !prepared) {
    return tl::unexpected(
        fmt::format("cannot keep call records in {}. Name a folder that this user may write to", prepared.error()));
  }
  auto parts = std::make_unique<Parts>(state_dir, std::move(files), std::move(records_stored));
  return std::unique_ptr<Telemetry>(new Telemetry(std::move(parts)));
}

Telemetry::Telemetry(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}
Telemetry::~Telemetry() = default;

void Telemetry::configure(const TelemetrySettings& settings, const std::vector<std::string>& peer_names) {
  log::configure(settings.log);
  parts_->records.configure(settings.records);
  parts_->tracer.configure(settings.trace, settings.log.level == log::Level::debug);
  for (const std::string& name : peer_names) {
    parts_->metrics.peer(name);
    parts_->conformance.add_peer(name, std::chrono::system_clock::now());
  }
}

Observer& Telemetry::make_observer() {
  const std::lock_guard lock(parts_->observers_mutex);
  return parts_->observers.emplace_back(*this);
}

std::vector<CallId> Telemetry::calls_recorded_before_start() const {
  const std::span files(parts_->earlier_files);
  std::vector<CallId> calls;
  for (const auto& file : files.last(std::min<std::size_t>(2, files.size()))) {
    std::ranges::copy(calls_in_record_file(file), std::back_inserter(calls));
  }
  return calls;
}

Metrics& Telemetry::metrics() { return parts_->metrics; }
RecordWriter& Telemetry::records() { return parts_->records; }
Tracer& Telemetry::tracer() { return parts_->tracer; }
ConformanceLedger& Telemetry::conformance() { return parts_->conformance; }

}  // namespace varco::sbc
