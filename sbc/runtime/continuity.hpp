#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "sbc/api/control.hpp"
#include "sbc/call/saved_call.hpp"
#include "sbc/cluster/replication.hpp"
#include "sbc/cluster/shared_limits.hpp"
#include "sbc/runtime/signalling/signalling.hpp"
#include "sbc/saved/failed_starts.hpp"
#include "sbc/saved/recovery.hpp"
#include "sbc/saved/saver.hpp"

namespace varco::sbc {

// Carries answered calls from one process to the next, and in a cluster from one host to another.
class Continuity final : public CallStore, private cluster::CallServer {
 public:
  // Reads what the previous process left. Hold the lock on state_dir first.
  explicit Continuity(const Config& config);

  // Gives the saved calls to shards that have not started, and writes the records that the previous process owed.
  void resume(const Config& config, Signalling& signalling, const SharedServices& services);
  // Call it now and then, on the thread of `resume`.
  void tend();
  // Leaves the cluster. Call it once the shards have stopped, and before they, the relay or the ledger are destroyed.
  void stop();

  void save(const CallState& call, const LegState& caller, const LegState& callee) override;
  void ended(const CallSummary& call, const MediaReport& media) override;
  bool in_doubt() const override { return pair_ && pair_->in_doubt(); }
  // Their records are on disk.
  void recorded(std::span<const CallId> calls);

  // After `resume`.
  bool standby() const { return pair_ && !pair_->active(); }
  void add_readings(std::vector<Reading>& readings) const;

 private:
  bool outlived(const Config& config) const;
  void resume_alone(const Config& config);
  void resume_in_pair(const Config& config, const SharedServices& services, std::vector<CallId> ended);
  void at_shard_of(const SavedCall& call, const std::function<void(Shard&, Instant)>& visit);

  void restore(SavedCall call) override;
  bool hand_over(const SavedCall& call) override;
  void stand_by() override;
  void take_charge() override;

  saved::Recovered recovered_;
  std::optional<saved::Probation> probation_;
  SteadyTime probation_ends_;
  Signalling* signalling_ = nullptr;
  std::atomic<std::size_t> restored_ = 0;
  std::optional<saved::Saver> saver_;
  std::optional<cluster::Replication> pair_;
  std::optional<cluster::SharedLimits> limits_;
};

}  // namespace varco::sbc
