#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <tl/expected.hpp>
#include <utility>
#include <vector>

#include "sbc/call/call_summary.hpp"
#include "sip/net/path.hpp"

namespace varco::sbc {

struct BorderStatus {
  std::string self;  // our operator's name
  std::string domain;
  std::string config_file;
  WallTime config_loaded;
  std::vector<std::string> reload_errors;  // of the last reload, by signal too
  bool started = false;                    // sockets open and saved calls restored
  bool draining = false;
  bool overloaded = false;
  std::size_t shards = 0;
  bool standby = false;  // of a pair, without the addresses
};

struct AddressStatus {
  sip::Endpoint address;
  bool in_service = true;
};

// One admission limit that is configured.
struct LimitStatus {
  std::string kind;       // calls, cps or bandwidth_kbps
  std::string direction;  // in, out or both
  double limit = 0;
  std::optional<double> in_use;  // none for a rate
};

struct PeerStatus {
  std::string name;
  std::string operator_name;
  std::string domain;
  bool is_core = false;
  std::string profile;  // sip or sip-i
  sip::Transport transport = sip::Transport::udp;
  std::vector<AddressStatus> addresses;
  std::vector<LimitStatus> limits;
};

using NamedCounts = std::vector<std::pair<std::string, std::uint64_t>>;

struct MediaStatus {
  std::string engine;  // xdp, xdp-generic or sockets
  std::string why;     // in words
  std::uint64_t ports_in_use = 0;
  std::uint64_t ports_total = 0;
  NamedCounts packets;  // by engine, as are the bytes
  NamedCounts bytes;
  NamedCounts drops;  // by cause
};

// Any other figure for /metrics, read at each scrape. A name that ends in _total is a counter, any other a gauge.
struct Reading {
  std::string name;  // starts with varco_
  std::string help;
  double value = 0;
  std::vector<std::pair<std::string, std::string>> labels;
};

struct RouteQuery {
  std::string from;  // a peer's name
  std::string called;
  std::string calling;  // may be empty
};

struct ReloadResult {
  bool applied = false;
  std::vector<std::string> errors;
  std::vector<std::string> warnings;
  std::vector<std::string> need_restart;  // changed keys that keep their old value until then
};

// The running border, as the API sees it. It is called from the HTTP thread, and may wait briefly for the shards.
class Control {
 public:
  virtual ~Control() = default;

  virtual BorderStatus status() const = 0;
  virtual std::vector<PeerStatus> peers() const = 0;
  virtual MediaStatus media() const = 0;
  virtual std::vector<Reading> readings() const = 0;

  // At most `limit` of the active calls that are `wanted`, which may be asked on any thread.
  using CallFilter = std::function<bool(const CallSummary&)>;
  virtual std::vector<CallSummary> calls(const CallFilter& wanted, std::size_t limit) const = 0;

  // The JSON object of `varco route --json`, or what is wrong with the query.
  virtual tl::expected<std::string, std::string> route(const RouteQuery& query) const = 0;

  virtual ReloadResult reload() = 0;
  virtual void set_draining(bool draining) = 0;
};

}  // namespace varco::sbc
