#include <fmt/format.h>

#include <chrono>
#include <thread>

#include "sbc/cli/commands.hpp"
#include "sbc/cli/remote/remote.hpp"
#include "sbc/http/message.hpp"

namespace varco::sbc::cli {
namespace {

std::string clock_time(std::int64_t seconds) {
  return fmt::format("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

std::string figure(const Json& value, double scale, int decimals, std::string_view unit = {}) {
  return value.is_null() ? "-" : fmt::format("{:.{}f}{}", value.get<double>() * scale, decimals, unit);
}

void print_border(const Json& status) {
  const Json& media = status.at("media");
  const Json& config = status.at("config");
  fmt::print("Varco {} for {}: {}, up {}\n", words(status.at("version")), words(status.at("operator")),
             words(status.at("state")), clock_time(status.at("uptime_s")));
  fmt::print("Calls    {} active\n", words(status.at("calls_active")));
  fmt::print("Media    {}; {} of {} ports in use\n", words(media.at("why")), words(media.at("ports_in_use")),
             words(media.at("ports")));
  fmt::print("Config   {}, read {}\n", words(config.at("file")), words(config.at("loaded")));
  fmt::print("Records  {} written\n", words(status.at("records").at("written")));
  for (const Json& problem : status.at("problems")) fmt::print("PROBLEM  {}\n", words(problem));
  fmt::print("\n");
}

void print_peers(const Json& peers) {
  std::vector<std::vector<std::string>> rows{
      {"PEER", "STATE", "IN", "OUT", "ASR", "NER", "MOS", "RTT", "RULES BROKEN", "ADDRESSES"}};
  for (const Json& peer : peers) {
    std::vector<std::string> addresses;
    for (const Json& address : peer.at("addresses")) {
      addresses.push_back(words(address.at("address")) + (address.at("up") ? "" : " (down)"));
    }
    const Json& recent = peer.at("recent");
    rows.push_back({words(peer.at("name")), peer.at("up") ? "up" : "DOWN", words(peer.at("calls_in")),
                    words(peer.at("calls_out")), figure(recent.at("answer_ratio"), 100, 0, "%"),
                    figure(recent.at("network_effectiveness_ratio"), 100, 0, "%"), figure(recent.at("mos"), 1, 2),
                    figure(peer.at("round_trip_s"), 1000, 1, " ms"), words(peer.at("rules_broken")),
                    fmt::to_string(fmt::join(addresses, ", "))});
  }
  print_table(rows);
}

void print_calls(const Json& answer) {
  std::vector<std::vector<std::string>> rows{{"ID", "STATE", "TIME", "FROM", "TO", "CALLING", "CALLED", "SERVICE"}};
  for (const Json& call : answer.at("calls")) {
    const Json& in = call.at("in");
    rows.push_back({words(call.at("id")), words(call.at("state")), clock_time(call.at("duration_s")),
                    words(in.at("peer")), words(call.at("out").at("peer")), words(in.at("calling")),
                    words(in.at("called")), words(call.at("service"))});
  }
  if (rows.size() > 1) print_table(rows);
  fmt::print("Shown: {} of {} active calls{}\n", rows.size() - 1, words(answer.at("calls_active")),
             answer.at("more") ? "; --limit shows more" : "");
}

void print_reload(const Json& result) {
  for (const Json& line : result.at("errors")) fmt::print(stderr, "{}\n", words(line));
  for (const Json& line : result.at("warnings")) fmt::print(stderr, "{}\n", words(line));
  if (!result.at("applied")) return fmt::print(stderr, "Not reloaded: the old configuration goes on running.\n");
  fmt::print("Reloaded.\n");
  for (const Json& key : result.at("need_restart")) fmt::print("{} keeps its old value until a restart.\n", words(key));
}

int wait_until_drained(const Remote& border, std::uint32_t timeout_s) {
  using std::chrono::steady_clock;
  const auto start = steady_clock::now();
  auto next_line = start;
  while (true) {
    const Json state = border.json("GET", "drain");
    const std::int64_t calls = state.at("calls_active");
    const auto now = steady_clock::now();
    if (!state.at("draining")) throw std::runtime_error("the drain was cancelled");
    if (calls == 0) break;
    if (timeout_s != 0 && now - start >= std::chrono::seconds(timeout_s)) {
      throw std::runtime_error(
          fmt::format("active calls after {} s: {}. The border goes on draining", timeout_s, calls));
    }
    if (now >= next_line) {
      fmt::print("Active calls: {}\n", calls);
      std::fflush(stdout);
      next_line = now + std::chrono::seconds(5);
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(250));
  }
  fmt::print("Drained: no call is left.\n");
  return exit_ok;
}

}  // namespace

int show_status(const RemoteOptions& remote) {
  return with_remote(remote, [&](const Remote& border) {
    Json answer = border.json("GET", "status");
    answer.update(border.json("GET", "peers"));
    return print_answer(remote, answer, [](const Json& status) {
      print_border(status);
      print_peers(status.at("peers"));
    });
  });
}

int show_calls(const RemoteOptions& remote, const CallChoice& choice, std::uint32_t limit) {
  const std::string path =
      fmt::format("calls?peer={}&number={}&limit={}", http::escape(choice.peer), http::escape(choice.number), limit);
  return with_remote(remote,
                     [&](const Remote& border) { return print_answer(remote, border.json("GET", path), print_calls); });
}

int drain(const RemoteOptions& remote, const DrainOptions& options) {
  return with_remote(remote, [&](const Remote& border) {
    border.json(options.cancel ? "DELETE" : "POST", "drain");
    fmt::print("{}\n", options.cancel ? "New calls are accepted."
                                      : "Only emergency calls are accepted, until a restart or varco drain --cancel.");
    return options.cancel || options.no_wait ? exit_ok : wait_until_drained(border, options.timeout_s);
  });
}

int reload(const RemoteOptions& remote) {
  return with_remote(remote, [&](const Remote& border) {
    const Json result = border.json("POST", "reload");
    print_answer(remote, result, print_reload);
    return result.at("applied") ? exit_ok : exit_failed;
  });
}

int report(const RemoteOptions& remote, const std::string& peer, bool reset) {
  return with_remote(remote, [&](const Remote& border) {
    const std::string path = fmt::format("peers/{}/conformance", http::escape(peer));
    fmt::print("{}", border.bytes("GET", remote.json ? path : path + ".txt"));
    if (reset && std::fflush(stdout) != 0) throw std::runtime_error("cannot write the report, so it was not reset");
    if (reset) border.json("DELETE", path);
    return exit_ok;
  });
}

}  // namespace varco::sbc::cli
