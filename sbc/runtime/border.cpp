#include "sbc/runtime/border.hpp"

#include <fmt/format.h>

#include <chrono>
#include <thread>
#include <utility>

#include "sbc/admission/ledger.hpp"
#include "sbc/api/api.hpp"
#include "sbc/config/load.hpp"
#include "sbc/log/log.hpp"
#include "sbc/runtime/listeners.hpp"
#include "sbc/runtime/relay_setup.hpp"
#include "sbc/runtime/state_lock.hpp"

namespace varco::sbc {
namespace {

void log_number_lists(const NumberCounts& counts) {
  log::info("number lists loaded", {{"generation", counts.generation},
                                    {"blocks", counts.blocks},
                                    {"ported", counts.ported},
                                    {"subscribers", counts.subscribers}});
}

void log_reload(const ReloadResult& result) {
  for (const auto& error : result.errors) log::error("configuration error", {{"problem", error}});
  for (const auto& warning : result.warnings) log::warning("configuration warning", {{"problem", warning}});
  if (!result.need_restart.empty()) {
    log::warning("restart needed", {{"keys", fmt::format("{}", fmt::join(result.need_restart, ", "))}});
  }
  if (result.applied) {
    log::info("configuration reloaded");
  } else {
    log::error("reload refused: the old configuration goes on", {{"errors", result.errors.size()}});
  }
}

}  // namespace

Border::Border(std::filesystem::path file, std::shared_ptr<const Config> config)
    : file_{std::move(file)},
      snapshots_{std::move(config)},
      listeners_{listeners_of(*snapshots_.current())},
      numbers_{snapshots_.current()->state_dir},
      config_loaded_{std::chrono::system_clock::now()} {}

// The relay comes last, so that a start that fails leaves no XDP program behind.
tl::expected<void, std::string> Border::start() {
  const auto config = snapshots_.current();
  auto opened =
      open_state(*config).and_then([&] { return open_sockets(*config); }).and_then([&] { return open_media(*config); });
  if (!opened) return opened;

  const SharedServices services{*relay_.relay, admission_, health_, numbers_, *telemetry_, &*continuity_};
  signalling_->make_shards(services);
  continuity_->resume(*config, *signalling_, services);
  relay_.relay->sweep();
  allow_peers();
  signalling_->start();
  started_ = true;
  log::info("ready", {{"operator", config->self().name},
                      {"peers", config->peers.size()},
                      {"shards", config->threads},
                      {"http", sip::to_string(http_->address())}});
  return {};
}

std::size_t Border::release() {
  constexpr std::chrono::seconds three_transmissions{2};  // of a BYE over UDP (RFC 3261 §17.1.2.2)
  const auto release_calls = [](Shard& shard, Instant now) { shard.release_calls(now); };
  admission_.ledger().set_draining(true);
  const std::size_t calls = admission_.ledger().calls();
  log::warning("releasing every call", {{"calls", calls}});
  signalling_->for_each_shard(release_calls);
  if (calls != 0) std::this_thread::sleep_for(three_transmissions);
  signalling_->for_each_shard(release_calls);  // emergency calls that came meanwhile
  relay_.relay->detach();
  return calls;
}

void Border::stop() {
  signalling_->for_each_shard([](Shard& shard, Instant now) { shard.release_unanswered(now); });
  signalling_->stop();
  // Those that came meanwhile.
  signalling_->for_each_shard([](Shard& shard, Instant now) { shard.release_unanswered(now); });
  continuity_->stop();
  log::info("stopped", {{"calls_kept", admission_.ledger().calls()}});
}

tl::expected<void, std::string> Border::open_state(const Config& config) {
  auto lock = lock_state_dir(config.state_dir);
  if (!lock) return tl::unexpected(lock.error());
  state_lock_ = std::move(*lock);

  continuity_.emplace(config);
  auto telemetry = Telemetry::open(config.state_dir, [this](auto calls) { continuity_->recorded(calls); });
  if (!telemetry) return tl::unexpected("state_dir: " + telemetry.error());
  telemetry_ = std::move(*telemetry);
  configure_telemetry(config);

  refresh_numbers();  // damaged lists stop no start: emergency calls cross without them
  return {};
}

tl::expected<void, std::string> Border::open_sockets(const Config& config) {
  auto signalling = Signalling::open(listeners_, snapshots_);
  if (!signalling) return tl::unexpected(explain(signalling.error(), config));
  signalling_ = std::move(*signalling);
  for (std::size_t i = 0; i < listeners_.size(); ++i) {
    log::info("listening", {{"interface", config.interfaces[i].name},
                            {"address", sip::to_string(listeners_[i].address)},
                            {"transports", listeners_[i].tls_port != 0 ? "udp,tcp,tls" : "udp,tcp"}});
  }
  if (const std::size_t granted = signalling_->transport_totals().receive_buffer_bytes;
      granted < sip::udp_buffer_bytes) {
    log::warning(
        "SIP receive buffer is small",
        {{"bytes", granted},
         {"effect", "a burst of calls may lose messages, an emergency call's too"},
         {"fix", fmt::format("grant CAP_NET_ADMIN, or run sysctl -w net.core.rmem_max={}", sip::udp_buffer_bytes)}});
  }

  auto server = http::Server::start(config.http, api::make_handler(*this, *telemetry_));
  if (!server) return tl::unexpected(server.error());
  http_ = std::move(*server);
  return {};
}

tl::expected<void, std::string> Border::open_media(const Config& config) {
  auto relay = open_configured_relay(config, listeners_);
  if (!relay) return tl::unexpected(relay.error());
  relay_ = std::move(*relay);
  log::info("media engine chosen", {{"engine", to_string(relay_.engine)}, {"why", relay_.reason}});
  return {};
}

void Border::configure_telemetry(const Config& config) {
  std::vector<std::string> names;
  names.reserve(config.peers.size());
  for (const Peer& peer : config.peers) names.push_back(peer.name);
  telemetry_->configure(config.telemetry, names);
}

void Border::allow_peers() {
  auto hosts = snapshots_.peer_hosts();
  if (hosts == allowed_hosts_) return;
  allowed_hosts_ = std::move(hosts);
  std::vector<media::Ipv4> sources;
  sources.reserve(allowed_hosts_.size());
  for (const sip::Ipv4 host : allowed_hosts_) sources.push_back({host.bits});
  relay_.relay->allow_sip_sources(sources);
}

ReloadResult Border::reload() {
  if (!started_) return {.errors = {"the border is still starting"}};
  const std::lock_guard lock{reload_mutex_};
  LoadedConfig loaded = load_config(file_, snapshots_.current().get());
  ReloadResult result{.need_restart = std::move(loaded.need_restart)};
  if (loaded.config) result.errors = missing_listeners(*loaded.config, listeners_);
  for (const auto& problem : loaded.problems) {
    const bool is_error = problem.severity == config::Problem::Severity::error;
    (is_error ? result.errors : result.warnings).push_back(to_string(problem, file_.filename()));
  }
  if (result.errors.empty()) {
    if (const auto renewed = http_->renew(loaded.config->http); !renewed) result.errors.push_back(renewed.error());
  }
  result.applied = result.errors.empty();
  if (result.applied) apply(loaded.config);
  log_reload(result);
  const std::lock_guard errors_lock{reload_errors_mutex_};
  reload_errors_ = result.errors;
  return result;
}

// A new peer is known to the packet filter and to telemetry before a shard sends it anything.
void Border::apply(const std::shared_ptr<const Config>& config) {
  snapshots_.replace(config);
  allow_peers();
  configure_telemetry(*config);
  signalling_->reconfigure();
  config_loaded_ = std::chrono::system_clock::now();
}

void Border::set_draining(bool draining) {
  Ledger& ledger = admission_.ledger();
  if (ledger.draining() == draining) return;
  ledger.set_draining(draining);
  if (draining) {
    log::warning("draining: only emergency calls are accepted", {{"calls", ledger.calls()}});
  } else {
    log::info("draining ended: calls are accepted");
  }
}

void Border::tend() {
  continuity_->tend();
  refresh_numbers();
  log_changes_of_state();
  const std::lock_guard lock{reload_mutex_};
  allow_peers();
}

void Border::refresh_numbers() {
  auto counts = numbers_.refresh();
  const std::lock_guard lock{numbers_mutex_};
  if (counts == number_counts_) return;
  if (counts) {
    log_number_lists(*counts);
  } else {
    log::error("number lists cannot be read", {{"cause", counts.error()}});
  }
  number_counts_ = std::move(counts);
}

void Border::log_changes_of_state() {
  const bool overloaded = signalling_->shedding();
  if (overloaded && !overload_logged_) log::warning("overload: new calls are shed");
  if (!overloaded && overload_logged_) log::info("overload ended");
  overload_logged_ = overloaded;

  const bool drained = admission_.ledger().draining() && admission_.ledger().calls() == 0;
  if (drained && !drained_logged_) log::info("drained: no call is left");
  drained_logged_ = drained;
}

}  // namespace varco::sbc
