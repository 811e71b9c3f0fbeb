#include <fmt/format.h>
#include <unistd.h>

#include "sbc/cli/commands.hpp"
#include "sbc/cli/remote/remote.hpp"
#include "sbc/http/message.hpp"

namespace varco::sbc::cli {
namespace {

void print_trace(const Json& trace) {
  fmt::print("Trace {}: peer {}, number {}, until {}\n", words(trace.at("id")), words(trace.at("peer")),
             words(trace.at("number")), words(trace.at("expires")));
}

void print_traces(const Json& answer) {
  for (const Json& trace : answer.at("traces")) print_trace(trace);
  if (answer.at("traces").empty()) fmt::print("No trace is running.\n");

  std::vector<std::vector<std::string>> rows{{"ID", "FIRST SEEN", "MESSAGES", "PEER", "WHAT"}};
  for (const Json& traced : answer.at("traced_calls")) {
    const Json& call = traced.at("call");
    const std::string what = call.is_null() ? words(traced.at("opening"))
                                            : fmt::format("{} to {}, {}", words(call.at("in").at("calling")),
                                                          words(call.at("in").at("called")), words(call.at("state")));
    rows.push_back({words(traced.at("id")), words(traced.at("first_seen")), words(traced.at("messages")),
                    words(traced.at("peer")), what});
  }
  if (rows.size() > 1) print_table(rows);
}

void print_ladder(const Json& answer) {
  for (const Json& message : answer.at("messages")) {
    const Json& isup = message.at("isup");
    fmt::print("{}  {:4} {:12} {}{}{}\n", words(message.at("time")),
               words(message.at("direction")) == "sent" ? "to" : "from", words(message.at("peer")),
               words(message.at("label")), message.at("sdp") ? " + SDP" : "",
               isup.is_null() ? "" : " + " + words(isup.at("name")));
    if (isup.is_null()) continue;
    for (const Json& parameter : isup.at("parameters")) fmt::print("{:46}{}\n", "", words(parameter));
  }
  if (answer.at("more")) fmt::print("More messages follow; varco trace pcap has them all.\n");
}

}  // namespace

int start_trace(const RemoteOptions& remote, const CallChoice& choice, std::uint32_t minutes) {
  return with_remote(remote, [&](const Remote& border) {
    const Json wanted{{"peer", choice.peer}, {"number", choice.number}, {"minutes", minutes}};
    return print_answer(remote, border.json("POST", "traces", wanted), print_trace);
  });
}

int stop_trace(const RemoteOptions& remote, std::optional<std::uint32_t> id) {
  return with_remote(remote, [&](const Remote& border) {
    const Json chosen = id ? Json::array({{{"id", *id}}}) : border.json("GET", "traces").at("traces");
    for (const Json& trace : chosen) {
      border.json("DELETE", "traces/" + words(trace.at("id")));
      fmt::print("Trace {} stopped.\n", words(trace.at("id")));
    }
    if (chosen.empty()) fmt::print("No trace is running.\n");
    return exit_ok;
  });
}

int list_traces(const RemoteOptions& remote) {
  return with_remote(remote, [&](const Remote& border) {
    Json answer = border.json("GET", "traces");
    answer.update(border.json("GET", "traced-calls"));
    return print_answer(remote, answer, print_traces);
  });
}

int show_traced_call(const RemoteOptions& remote, const std::string& call) {
  return with_remote(remote, [&](const Remote& border) {
    return print_answer(remote, border.json("GET", "traced-calls/" + http::escape(call)), print_ladder);
  });
}

int write_pcap(const RemoteOptions& remote, const std::string& call) {
  return with_remote(remote, [&](const Remote& border) {
    if (::isatty(STDOUT_FILENO) != 0) throw std::runtime_error("a pcap is binary: redirect it, as in > trace.pcap");
    fmt::print("{}", border.bytes("GET", "capture.pcap?call=" + http::escape(call)));
    return exit_ok;
  });
}

}  // namespace varco::sbc::cli
