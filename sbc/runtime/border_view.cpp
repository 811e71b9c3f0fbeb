// What the API sees of the border.

#include <chrono>
#include <iterator>
#include <utility>

#include "sbc/admission/ledger.hpp"
#include "sbc/numbers/explanation.hpp"
#include "sbc/runtime/border.hpp"
#include "sbc/runtime/relay_setup.hpp"

namespace varco::sbc {
namespace {

void add_limits(std::vector<LimitStatus>& list, const std::string& direction, const policies::Limits& limits,
                const policies::Usage& usage) {
  const auto add = [&](const char* kind, const std::optional<std::uint32_t>& limit, std::optional<double> in_use) {
    if (limit) list.push_back({kind, direction, static_cast<double>(*limit), in_use});
  };
  add("calls", limits.calls, static_cast<double>(usage.calls));
  add("cps", limits.calls_per_second, std::nullopt);
  add("bandwidth_kbps", limits.kbps, static_cast<double>(usage.kbps));
}

PeerStatus peer_status(const Peer& peer, const PeerHealth& health, const policies::PeerUsage& usage) {
  PeerStatus status{.name = peer.name,
                    .operator_name = peer.operator_name,
                    .domain = peer.domain,
                    .is_core = peer.is_core,
                    .profile = peer.crossing.profile == policies::Profile::sip_i ? "sip-i" : "sip",
                    .transport = peer.transport};
  for (const auto& address : peer.addresses) status.addresses.push_back({address, health.in_service(address)});
  add_limits(status.limits, "in", peer.admission.incoming, usage.incoming);
  add_limits(status.limits, "out", peer.admission.outgoing, usage.outgoing);
  add_limits(status.limits, "both", peer.admission.combined, usage.incoming + usage.outgoing);
  return status;
}

class ReadingList {
 public:
  using Labels = std::vector<std::pair<std::string, std::string>>;

  template <typename Number>
  void add(const char* name, const char* help, Number value, Labels labels = {}) {
    readings_.push_back({name, help, static_cast<double>(value), std::move(labels)});
  }

  void add_shard(std::size_t index, const ShardStatus& shard) {
    const Labels labels{{"shard", std::to_string(index)}};
    add("varco_shard_calls", "Calls that the shard holds, with those that are ending.", shard.load.calls, labels);
    add("varco_shard_transactions", "SIP transactions that the shard holds.", shard.load.transactions, labels);
    add("varco_shard_timers", "Timers that the shard holds.", shard.load.timers, labels);
    add("varco_shard_queue_delay_seconds", "The longest wait of a message for the shard in the last five seconds.",
        shard.queue_delay.count(), labels);
    add("varco_shard_calls_shed_total", "New calls refused for overload.", shard.calls_shed, labels);
    add("varco_shard_messages_dropped_total", "Messages that found the shard's queue full.", shard.messages_dropped,
        labels);
  }

  void add_transports(const sip::TransportTotals& totals) {
    add("varco_sip_connections", "Open TCP and TLS connections.", totals.connections);
    add("varco_sip_connections_refused_total", "Connections from no peer, or past the limit on their number.",
        totals.connections_refused);
    add("varco_sip_connections_closed_at_limit_total", "Connections closed at a limit of time or size.",
        totals.connections_closed_at_limit);
    add("varco_sip_unframed_messages_total", "Messages on a connection whose end could not be found.",
        totals.unframed_messages);
    add("varco_sip_messages_not_sent_total", "Messages that a socket did not take.", totals.messages_not_sent);
    add("varco_sip_datagrams_dropped_total", "Datagrams that the kernel dropped at a SIP socket, as when it was full.",
        totals.datagrams_dropped);
  }

  void add_relay(const media::OpenedRelay& opened) {
    const media::Totals totals = opened.relay->totals();
    add("varco_media_engine_reason", "Always 1; the labels say which engine was chosen, and why.", 1,
        {{"engine", std::string{to_string(opened.engine)}}, {"reason", std::string{opened.reason_label}}});
    add("varco_media_bridges", "Media streams that are relayed.", totals.bridges);
    add("varco_media_socket_bridges", "Those that the socket engine carries.", totals.socket_bridges);
    add("varco_media_processed_bridges", "Those that are transcoded or cross the fax gateway.",
        totals.processed_bridges);
    add("varco_media_thread_busy_ratio", "The share of its time that the busiest media thread works.",
        totals.highest_duty);
    add("varco_media_detoured_packets_total", "Packets that XDP sent through the kernel's stack.", totals.detoured);
  }

  void add_number_lists(const tl::expected<NumberCounts, std::string>& counts) {
    add("varco_number_lists_readable", "0 while the number database cannot be opened.", counts.has_value());
    if (!counts) return;
    const char* help = "Entries of each number list.";
    add("varco_number_list_entries", help, counts->blocks, {{"list", "blocks"}});
    add("varco_number_list_entries", help, counts->ported, {{"list", "ported"}});
    add("varco_number_list_entries", help, counts->subscribers, {{"list", "subscribers"}});
    add("varco_number_lists_import_timestamp_seconds", "When the lists were last imported.", counts->imported_at);
  }

  std::vector<Reading> take() { return std::move(readings_); }

 private:
  std::vector<Reading> readings_;
};

}  // namespace

BorderStatus Border::status() const {
  const auto config = snapshots_.current();
  const bool started = started_;
  std::unique_lock lock{reload_errors_mutex_};
  auto reload_errors = reload_errors_;
  lock.unlock();
  return {.self = config->self().name,
          .domain = config->self().domain,
          .config_file = file_,
          .config_loaded = config_loaded_,
          .reload_errors = std::move(reload_errors),
          .started = started,
          .draining = admission_.ledger().draining(),
          .overloaded = started && signalling_->shedding(),
          .shards = config->threads,
          .standby = started && continuity_->standby()};
}

std::vector<PeerStatus> Border::peers() const {
  const auto config = snapshots_.current();
  UsageByPeer usage = admission_.ledger().usage(std::chrono::steady_clock::now());
  std::vector<PeerStatus> list;
  list.reserve(config->peers.size());
  for (const Peer& peer : config->peers) list.push_back(peer_status(peer, health_, usage[peer.name]));
  return list;
}

MediaStatus Border::media() const { return started_ ? status_of(relay_) : MediaStatus{}; }

std::vector<Reading> Border::readings() const {
  if (!started_) return {};
  ReadingList list;
  const auto shards = signalling_->status();
  for (std::size_t i = 0; i < shards.size(); ++i) list.add_shard(i, shards[i]);
  list.add_transports(signalling_->transport_totals());
  list.add_relay(relay_);
  list.add("varco_admitted_calls", "Calls that hold a place in their peers' limits.", admission_.ledger().calls());
  const std::lock_guard lock{numbers_mutex_};
  list.add_number_lists(number_counts_);
  auto readings = list.take();
  continuity_->add_readings(readings);
  return readings;
}

std::vector<CallSummary> Border::calls(const CallFilter& wanted, std::size_t limit) const {
  std::vector<CallSummary> all;
  if (!started_) return all;
  signalling_->for_each_shard([&](Shard& shard, Instant) {
    auto some = shard.active_calls(wanted, limit - all.size());
    all.insert(all.end(), std::make_move_iterator(some.begin()), std::make_move_iterator(some.end()));
  });
  return all;
}

tl::expected<std::string, std::string> Border::route(const RouteQuery& query) const {
  const auto config = snapshots_.current();
  return explain_route(config->routing, numbers_.snapshot(), {query.from, query.called, query.calling})
      .map([](RouteExplanation explanation) { return std::move(explanation.json); });
}

}  // namespace varco::sbc
