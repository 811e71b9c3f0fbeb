#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "sbc/call/call_summary.hpp"

// What the hosts of a pair tell each other. Plain data.
namespace varco::sbc::cluster {

struct LiveCall {
  CallId id;
  std::string entry;  // sbc/saved/entry.hpp
};

// A call is only ever said to be up or to have ended. That Redis lacks it means nothing: Redis may lose writes.
struct Batch {
  std::uint8_t version = 1;
  std::uint64_t writer = 0;  // a process
  bool active = false;       // its host has the addresses
  bool complete = false;     // with this batch, Redis has every call of the writer
  std::vector<LiveCall> live;
  std::vector<CallId> ended;
};

// All that Redis holds of a pair's calls.
struct Holdings {
  std::vector<LiveCall> live;
  std::vector<CallId> ended;  // lately
  Batch last;
};

}  // namespace varco::sbc::cluster
