#include <unistd.h>

#include <ctime>
#include <fstream>

#include "sbc/api/endpoints.hpp"
#include "sbc/log/log.hpp"
#include "sbc/metrics/metrics.hpp"
#include "sbc/records/record_writer.hpp"
#include "sbc/trace/tracer.hpp"

namespace varco::sbc::api {
namespace {

// The figures that are read at the scrape, not counted as things happen.
struct Scrape {
  using Labels = decltype(Reading::labels);

  template <typename Number>
  void add(const char* name, const char* help, Number value, const Labels& labels = {}) {
    readings.push_back({name, help, static_cast<double>(value), labels});
  }

  std::vector<Reading> readings;
};

double unix_seconds(WallTime time) { return std::chrono::duration<double>(time.time_since_epoch()).count(); }

void read_border(Scrape& scrape, const BorderStatus& border) {
  scrape.add("varco_build_info", "Always 1; the label is the version.", 1, {{"version", VARCO_VERSION}});
  scrape.add("varco_ready", "1 while ordinary calls are accepted.", is_ready(border));
  scrape.add("varco_draining", "1 while only emergency calls are accepted.", border.draining);
  scrape.add("varco_overloaded", "1 while new calls are shed for lack of CPU.", border.overloaded);
  scrape.add("varco_config_last_reload_successful", "0 if the last reload found errors.", border.reload_errors.empty());
  scrape.add("varco_config_load_timestamp_seconds", "When the running configuration was read.",
             unix_seconds(border.config_loaded));
}

void read_process(Scrape& scrape, WallTime started) {
  scrape.add("process_start_time_seconds", "When the process started.", unix_seconds(started));
  scrape.add("process_cpu_seconds_total", "User and system CPU time.",
             static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
  long virtual_pages = 0;
  long resident_pages = 0;
  if (std::ifstream("/proc/self/statm") >> virtual_pages >> resident_pages) {
    scrape.add("process_resident_memory_bytes", "Resident memory.", resident_pages * ::sysconf(_SC_PAGESIZE));
  }
}

void read_peer(Scrape& scrape, const PeerStatus& peer) {
  scrape.add("varco_peer_up", "1 while any address of the peer is in service.", is_up(peer), {{"peer", peer.name}});
  for (const AddressStatus& address : peer.addresses) {
    scrape.add("varco_peer_address_up", "1 until a keepalive to this address fails.", address.in_service,
               {{"peer", peer.name}, {"address", sip::to_string(address.address)}});
  }
  for (const LimitStatus& limit : peer.limits) {
    const Scrape::Labels labels{{"peer", peer.name}, {"direction", limit.direction}, {"kind", limit.kind}};
    scrape.add("varco_peer_limit", "A configured admission limit.", limit.limit, labels);
    if (limit.in_use) scrape.add("varco_peer_limit_in_use", "How much of that limit is taken.", *limit.in_use, labels);
  }
}

void read_ratios(Scrape& scrape, const std::string& peer, const Sample& now, const History& history) {
  using Direction = Selection::Direction;
  for (const Direction direction : {Direction::in, Direction::out}) {
    const Figures recent = history.recent(now, {peer, direction});
    if (recent.attempts == 0) continue;
    const Scrape::Labels labels{{"peer", peer}, {"direction", direction == Direction::in ? "in" : "out"}};
    scrape.add("varco_peer_answer_ratio", "Share of the last five minutes' attempts that were answered.",
               *recent.answer_ratio, labels);
    scrape.add("varco_peer_network_effectiveness_ratio", "Share of them that neither failed nor were refused.",
               *recent.network_effectiveness_ratio, labels);
  }
}

void read_media(Scrape& scrape, const MediaStatus& media) {
  scrape.add("varco_media_engine", "Always 1; the label is the engine in use.", 1, {{"engine", media.engine}});
  scrape.add("varco_media_ports_in_use", "Media ports that calls hold.", media.ports_in_use);
  scrape.add("varco_media_ports", "Media ports in the configured range.", media.ports_total);
  for (const auto& [engine, count] : media.packets) {
    scrape.add("varco_media_packets_total", "Media packets relayed.", count, {{"engine", engine}});
  }
  for (const auto& [engine, count] : media.bytes) {
    scrape.add("varco_media_bytes_total", "Bytes of those packets.", count, {{"engine", engine}});
  }
  for (const auto& [cause, count] : media.drops) {
    scrape.add("varco_media_dropped_packets_total", "Packets that the relay dropped.", count, {{"cause", cause}});
  }
}

void read_telemetry(Scrape& scrape, Telemetry& telemetry) {
  const RecordStatus records = telemetry.records().status();
  scrape.add("varco_records_written_total", "Call records synced to disk.", records.written);
  scrape.add("varco_records_writable", "0 while writing call records fails.", records.error.empty());
  scrape.add("varco_records_waiting", "Call records held in memory until they can be written.", records.waiting);
  scrape.add("varco_records_dropped_total", "Call records lost because that memory was full.", records.dropped);

  const TraceCounts traces = telemetry.tracer().counts();
  scrape.add("varco_trace_dropped_total", "Messages that found the trace and HEP queue full.", traces.dropped);
  constexpr const char* hep_help = "Messages for the HEP collector.";
  scrape.add("varco_hep_messages_total", hep_help, traces.hep_sent, {{"result", "sent"}});
  scrape.add("varco_hep_messages_total", hep_help, traces.hep_failed, {{"result", "failed"}});

  const log::Losses lines = log::losses();
  constexpr const char* log_help = "Log lines that were left out.";
  scrape.add("varco_log_lines_dropped_total", log_help, lines.rate_limited, {{"cause", "rate_limit"}});
  scrape.add("varco_log_lines_dropped_total", log_help, lines.queue_full, {{"cause", "queue_full"}});
}

}  // namespace

http::Response get_metrics(const Exchange& exchange) {
  Metrics& metrics = exchange.telemetry.metrics();
  Scrape scrape{exchange.control.readings()};
  read_border(scrape, exchange.control.status());
  read_process(scrape, exchange.started);
  const Sample now = metrics.sample(exchange.now);
  for (const PeerStatus& peer : exchange.control.peers()) {
    read_peer(scrape, peer);
    read_ratios(scrape, peer.name, now, metrics.history());
  }
  read_media(scrape, exchange.control.media());
  read_telemetry(scrape, exchange.telemetry);
  return {200, "text/plain; version=0.0.4; charset=utf-8", metrics.render(scrape.readings)};
}

}  // namespace varco::sbc::api
