#include "sbc/config/keys/subjects.hpp"
#include "sbc/http/guard.hpp"
#include "sbc/http/server.hpp"

namespace varco::sbc::config {
namespace {

void check_http(Keys& keys, const HttpSettings& settings) {
  const std::string make_token = "make a token with: openssl rand -hex 32 > FILE";
  const bool exposed = !is_loopback(settings.listen.address);
  if (const auto token = http::read_token(settings.token_file); !token) {
    keys.error("token_file", token.error(), make_token);
  } else if (exposed && token->empty()) {
    keys.error("token_file", "needed when listen is not a loopback address", make_token);
  }
  if (keys.given("tls_certificate") != keys.given("tls_key")) {
    keys.error(keys.given("tls_key") ? "tls_certificate" : "tls_key", "missing",
               "give both tls_certificate and tls_key");
  } else if (exposed && !keys.given("tls_key")) {
    keys.warn("listen", "the token and callers' numbers cross the network in the clear",
              "set tls_certificate and tls_key");
  }
  bool has_files = !settings.tls_certificate.empty() && !settings.tls_key.empty();
  for (const auto& [key, file] :
       {std::pair{"tls_certificate", settings.tls_certificate}, {"tls_key", settings.tls_key}}) {
    std::error_code error;
    if (file.empty() || std::filesystem::is_regular_file(file, error)) continue;
    keys.error(key, file.string() + ": " + (error ? error.message() : "not a file"), "name a PEM file");
    has_files = false;
  }
  if (!has_files) return;
  if (const auto problem = http::tls_problem(settings)) keys.error(problem->key, problem->what, problem->fix);
}

void log_keys(Keys& keys, log::Settings& settings) {
  using log::Level;
  keys.add("level", settings.level,
           choice<Level>(
               {{"debug", Level::debug}, {"info", Level::info}, {"warning", Level::warning}, {"error", Level::error}}),
           "The least that is logged; debug adds every call and message");
  keys.add("format", settings.format, choice<log::Format>({{"text", log::Format::text}, {"json", log::Format::json}}),
           "Words with key=value pairs, or one JSON object a line");
  keys.add("lines_per_second", settings.lines_per_second, integer<std::uint32_t>(0, 100'000),
           "The most lines of each event in a second; 0 for no limit");
}

void record_keys(Keys& keys, RecordSettings& settings) {
  keys.add("enabled", settings.enabled, flag(), "Write a record of each call attempt");
  keys.add("rotate_mb", settings.rotate_mb, integer<std::uint32_t>(1, 1024), "Start a new file at this size in MiB");
  keys.add("rotate_s", settings.rotate_after, seconds(1, 31 * 86'400), "Start a new file at this age");
  keys.add("keep_days", settings.keep_days, integer<std::uint32_t>(0, 36'500),
           "Delete a file this long after its last record; 0 for never");
}

void trace_keys(Keys& keys, TraceSettings& settings) {
  keys.add("buffer_mb", settings.buffer_mb, integer<std::uint32_t>(1, 256), "Memory for traced messages in MiB");
  keys.add("hep_collector", settings.hep_collector, ipv4_endpoint(),
           "Gets a copy of every SIP message, as HEP version 3 over UDP");
  keys.add("hep_capture_id", settings.hep_capture_id, integer<std::uint32_t>(0, 0xffff'ffff),
           "This border's id at the collector");
  keys.add("hep_password", settings.hep_password, text(), "The collector's authentication key");
}

}  // namespace

void http_keys(Keys& keys, HttpSettings& settings) {
  keys.add("listen", settings.listen, ipv4_endpoint(), "Where it listens");
  keys.add("token_file", settings.token_file, file_path(),
           "Holds the bearer token for the API and /metrics; needed except on loopback");
  keys.add("tls_certificate", settings.tls_certificate, file_path(), "A PEM certificate chain, to serve HTTPS");
  keys.add("tls_key", settings.tls_key, file_path(), "Its PEM private key");
}

void operation_keys(Keys& keys, Config& config) {
  const auto checked_http_keys = [&](Keys& group) {
    http_keys(group, config.http);
    check_http(group, config.http);
  };
  TelemetrySettings& telemetry = config.telemetry;
  keys.group("http", "Metrics, the API and the dashboard", checked_http_keys, restart);
  keys.group("log", "The log on standard error", [&](Keys& group) { log_keys(group, telemetry.log); });
  keys.group("records", "Call records", [&](Keys& group) { record_keys(group, telemetry.records); });
  keys.group("trace", "Message traces", [&](Keys& group) { trace_keys(group, telemetry.trace); });
}

}  // namespace varco::sbc::config
