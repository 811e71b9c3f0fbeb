#pragma once

#include <optional>

#include "policies/codecs/proposal.hpp"
#include "policies/decision.hpp"

namespace varco::policies {

// ST 769 §7.4.1: between two operators the codecs cross unchanged.
inline bool is_transit(const Terms& one, const Terms& another) { return !one.party.is_core && !another.party.is_core; }

// What is to be had for a call.
struct Converters {
  bool available = true;  // a transcoder or a fax gateway
  bool g729 = true;       // the build can convert G.729
};

// The offer for the leg `to`; nothing if the fax gateway takes it and that leg stays as it is.
Decision<std::optional<Proposal>> forward_offer(const Proposal& offer, const Terms& from, const Terms& to,
                                                Converters converters);

// Turns our answer to the offer that we made in the caller's place into our offer to it: the callee's codec stays
// first, and the caller's other codecs follow.
void widen_late_offer(Terms& caller, const Terms& callee, Converters converters);

}  // namespace varco::policies
