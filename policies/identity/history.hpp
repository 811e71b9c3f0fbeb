#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sip/message/header.hpp"
#include "sip/message/message.hpp"

namespace varco::policies {

// Of a longer history, the first entry and the latest ones are kept.
inline constexpr std::size_t max_history_entries = 24;

// One entry of History-Info (RFC 7044), with nothing left that could name a host.
struct HistoryEntry {
  std::string number;  // global form; empty if the target was no number
  std::string index;
  std::string relation;  // "mp=1", "rc=1.1" or "np=1"
  int cause = 0;         // why the call was diverted to this target (RFC 4458)
  int failure = 0;       // the status that this target gave
  bool restricted = false;
};
using History = std::vector<HistoryEntry>;

// One subscriber's forwarding of the call.
struct Diversion {
  std::string number;  // of who diverted; empty if it is not known
  int cause = 404;     // RFC 4458
  bool restricted = false;
};

History read_history(const sip::Message& message);
// From Diversion headers (RFC 5806), the earliest first.
std::vector<Diversion> read_diversions(const sip::Message& message);

std::vector<Diversion> diversions_in(const History& history);
// The entry that the call was last diverted to, or null.
const HistoryEntry* diverted_to(const History& history);
// RFC 7544 §5. Empty without a diversion.
History history_of(std::span<const Diversion> diversions, std::string_view target);

// An untrusted peer gets restricted entries without their numbers (RFC 7044 §10.1.2).
std::optional<sip::Header> history_header(const History& history, std::string_view domain, bool trusted);

}  // namespace varco::policies
