#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sbc/call/saved_call.hpp"
#include "sbc/cluster/batch.hpp"

namespace varco::media {
class Relay;
}

namespace varco::sbc::cluster {

// A standby's copy of the calls. Their flows are in the relay already, so audio waits only for the addresses.
class Mirror {
 public:
  explicit Mirror(media::Relay& relay) : relay_(relay) {}

  // Of two calls with one port, the older has ended.
  void put(LiveCall call);
  // The same, unless the copy here is the better one.
  void merge(LiveCall call);
  void remove(CallId id);

  // Marks every call; `put` and `merge` take the mark off.
  void doubt_all();
  void remove_doubted();

  // The ports are free from then on, for whoever restores the call at once.
  std::optional<SavedCall> take(CallId id);
  std::vector<LiveCall> calls() const;
  std::size_t size() const { return copies_.size(); }

 private:
  struct Copy {
    std::string entry;
    WallTime started;
    std::array<sip::Endpoint, 2> ports;  // zero where the relay could not give them
    bool doubted = false;
  };

  bool clear_ports_for(const CallState& call);

  media::Relay& relay_;
  std::map<CallId, Copy> copies_;
  std::map<sip::Endpoint, CallId> holders_;
  bool has_doubts_ = false;
};

// Logs an entry that cannot be read.
std::optional<SavedCall> read_call(const std::string& entry);

}  // namespace varco::sbc::cluster
