#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "policies/decision.hpp"
#include "sbc/call/call_summary.hpp"

namespace varco::sbc {

// One occurrence, told only by what crossed that peer's own leg, since it is sent to that peer.
struct BreachExample {
  WallTime time;
  std::string detail;
  std::string sip_call_id;
  std::string calling;
  std::string called;
  int status = 0;  // with `cause`, our refusal of its request; 0 if there was none
  int cause = 0;
};

// How often a peer broke one rule.
struct Breach {
  std::uint64_t refused = 0;
  std::uint64_t tolerated = 0;
  WallTime first;
  WallTime last;
  BreachExample example;  // from the last second in which it happened
};

struct PeerConformance {
  WallTime since;
  std::map<std::string, Breach, std::less<>> by_rule;
};

// The rules that each peer broke, which ST 769 annex A wants notified to its operator. Thread-safe.
class ConformanceLedger {
 public:
  // A file that cannot be read is reported and set aside.
  explicit ConformanceLedger(std::filesystem::path file);

  void add_peer(std::string_view peer, WallTime now);
  void note(std::string_view peer, const policies::Finding& finding, const CallSummary* call, WallTime now);
  void note(const CallSummary& call, const policies::Refusal& refusal, WallTime now);
  // Counts against the callee a call that was lost because its answer could not be used.
  void note_end(const CallSummary& call, WallTime now);

  PeerConformance of(std::string_view peer) const;
  void reset(std::string_view peer, WallTime now);

  // Does nothing if nothing changed. Call it from one thread at a time.
  void save();

 private:
  Breach& breach(std::string_view peer, policies::Rule rule, WallTime now);

  std::filesystem::path file_;
  mutable std::mutex mutex_;
  std::map<std::string, PeerConformance, std::less<>> peers_;
  bool changed_ = false;
};

}  // namespace varco::sbc
