#pragma once

#include "sbc/metrics/metrics_tap.hpp"
#include "sbc/telemetry/call_log.hpp"
#include "sbc/telemetry/telemetry.hpp"
#include "sbc/trace/trace_tap.hpp"

namespace varco::sbc {

// Hands each event of one shard to those who want it.
class ShardObserver final : public Observer {
 public:
  explicit ShardObserver(Telemetry& telemetry);

  void call_started(const CallSummary& call) override;
  void call_restored(const CallSummary& call) override;
  void call_answered(const CallSummary& call) override;
  void call_ended(const CallSummary& call, const MediaReport& media) override;
  void call_handed_over(const CallSummary& call) override;
  void call_refused(const CallSummary& call, const policies::Refusal& refusal) override;
  void failed_over(const CallSummary& call, std::string_view why) override;
  void rule_broken(std::string_view peer, const policies::Finding& finding, const CallSummary* call) override;
  void message(Direction direction, const sip::Path& path, std::string_view peer, std::string_view bytes,
               const CallSummary* call) override;
  void message_from_stranger(const sip::Path& path) override;
  void probed(std::string_view peer, const sip::Endpoint& address,
              std::optional<std::chrono::microseconds> round_trip) override;

 private:
  MetricsTap metrics_;
  TraceTap traces_;
  CallLog log_;
  RecordWriter& records_;
  ConformanceLedger& conformance_;
};

}  // namespace varco::sbc
