#pragma once

#include <chrono>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "sbc/runtime/signalling/worker.hpp"
#include "sbc/runtime/snapshots.hpp"
#include "sip/transport/transports.hpp"

namespace varco::sbc {

using Workers = std::vector<std::unique_ptr<Worker>>;

// Takes what the sockets read to the shard that owns its Call-ID, on the first shard's thread.
//
// While there is time to spare it runs that shard itself, straight from the read buffer: no copy and no wake-up. When
// it is busy, or the shard is, the message goes to the shard's inbox and thread.
class Dispatcher final : public sip::TransportUser {
 public:
  Dispatcher(const Snapshots& snapshots, const Workers& workers);

  void reconfigure() { config_ = snapshots_.current(); }
  const Config& config() const { return *config_; }
  // How many have come since the last call.
  std::size_t take_message_count() { return std::exchange(messages_, 0); }

  void on_message(const sip::Path& path, std::string_view bytes) override;
  void on_backlog() override;
  bool has_room(const sip::Path& path) override;
  void on_batch_end() override;
  void on_failure(const sip::Path& path, const sip::PathFailure& failure) override;
  bool accepts(const sip::Path& path) override;
  sip::TlsTrust trust(const sip::Path& path) override;

 private:
  bool may_run_here(std::size_t shard, bool is_invite, SteadyTime now);
  std::size_t source_of(const sip::Path& path) const;
  void enqueue(Worker& worker, const sip::Path& path, std::string_view bytes, SteadyTime now);
  void log_failure(const sip::Path& path, const sip::PathFailure& failure);

  const Snapshots& snapshots_;
  const Workers& workers_;
  std::shared_ptr<const Config> config_;
  std::vector<Worker*> to_wake_;
  std::vector<Worker*> to_finish_;
  std::size_t invites_run_ = 0;  // in this batch, and in those before it that left a backlog
  bool backlog_ = false;
  std::size_t messages_ = 0;
  std::optional<SteadyTime> batch_start_;
  SteadyTime period_start_;
  std::chrono::steady_clock::duration busy_{};  // in this period
  std::set<std::pair<sip::Path, std::string>> failures_logged_;
  SteadyTime failures_logged_until_;
};

}  // namespace varco::sbc
