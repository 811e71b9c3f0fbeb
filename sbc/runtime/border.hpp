#pragma once

#include <atomic>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <tl/expected.hpp>
#include <vector>

#include "media-relay/descriptor.hpp"
#include "media-relay/open_relay.hpp"
#include "sbc/admission/admission.hpp"
#include "sbc/api/control.hpp"
#include "sbc/http/server.hpp"
#include "sbc/numbers/number_database.hpp"
#include "sbc/peers/peer_health.hpp"
#include "sbc/runtime/continuity.hpp"
#include "sbc/runtime/signalling/signalling.hpp"
#include "sbc/runtime/snapshots.hpp"
#include "sbc/telemetry/telemetry.hpp"

namespace varco::sbc {

// The running border: it owns each part, and starts and stops them in order.
class Border final : public Control {
 public:
  Border(std::filesystem::path file, std::shared_ptr<const Config> config);

  // The error names the key and the fix.
  tl::expected<void, std::string> start();
  // The work that no call waits for. Call it about twice a second, from one thread.
  void tend();
  // Ends every call on both legs and takes XDP off the interfaces, before `stop`. Gives the number of calls.
  std::size_t release();
  // Answered calls stay, for the next start.
  void stop();

  BorderStatus status() const override;
  std::vector<PeerStatus> peers() const override;
  MediaStatus media() const override;
  std::vector<Reading> readings() const override;
  std::vector<CallSummary> calls(const CallFilter& wanted, std::size_t limit) const override;
  tl::expected<std::string, std::string> route(const RouteQuery& query) const override;
  ReloadResult reload() override;
  void set_draining(bool draining) override;

 private:
  tl::expected<void, std::string> open_state(const Config& config);
  tl::expected<void, std::string> open_sockets(const Config& config);
  tl::expected<void, std::string> open_media(const Config& config);
  void apply(const std::shared_ptr<const Config>& config);
  void configure_telemetry(const Config& config);
  void allow_peers();
  void refresh_numbers();
  void log_changes_of_state();

  const std::filesystem::path file_;
  Snapshots snapshots_;
  const std::vector<sip::Listener> listeners_;

  // Each part may use those above it, and so ends before them.
  media::Descriptor state_lock_;
  std::optional<Continuity> continuity_;
  std::unique_ptr<Telemetry> telemetry_;
  NumberDatabase numbers_;
  Admission admission_;
  PeerHealth health_;
  media::OpenedRelay relay_;
  std::unique_ptr<Signalling> signalling_;

  std::atomic<bool> started_ = false;  // until then the API must keep off the relay and the shards
  std::atomic<WallTime> config_loaded_;
  mutable std::mutex reload_errors_mutex_;
  std::vector<std::string> reload_errors_;
  std::mutex reload_mutex_;
  std::vector<sip::Ipv4> allowed_hosts_;  // under `reload_mutex_`

  mutable std::mutex numbers_mutex_;
  tl::expected<NumberCounts, std::string> number_counts_;
  bool overload_logged_ = false;
  bool drained_logged_ = false;

  std::unique_ptr<http::Server> http_;
};

}  // namespace varco::sbc
