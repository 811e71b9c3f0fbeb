#pragma once

#include <cstdint>
#include <optional>
#include <string>

// The commands that talk to a running border through its API. Each gives the exit status.
namespace varco::sbc::cli {

// Where the border is. What is empty comes from the `http` keys of the configuration.
struct RemoteOptions {
  std::string config;
  std::string address;
  std::string token_file;
  std::string certificate;
  bool json = false;  // print the API's answer as it is
};

struct CallChoice {
  std::string peer;
  std::string number;
};

struct DrainOptions {
  bool cancel = false;
  bool no_wait = false;
  std::uint32_t timeout_s = 0;  // 0 for none
};

int show_status(const RemoteOptions& remote);
int show_calls(const RemoteOptions& remote, const CallChoice& choice, std::uint32_t limit);
int drain(const RemoteOptions& remote, const DrainOptions& options);
int reload(const RemoteOptions& remote);
int report(const RemoteOptions& remote, const std::string& peer, bool reset);

int start_trace(const RemoteOptions& remote, const CallChoice& choice, std::uint32_t minutes);
int stop_trace(const RemoteOptions& remote, std::optional<std::uint32_t> id);  // without an id, all
int list_traces(const RemoteOptions& remote);
int show_traced_call(const RemoteOptions& remote, const std::string& call);
int write_pcap(const RemoteOptions& remote, const std::string& call);

}  // namespace varco::sbc::cli
