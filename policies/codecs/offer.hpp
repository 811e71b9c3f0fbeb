#pragma once

#include <optional>

#include "policies/codecs/proposal.hpp"
#include "policies/decision.hpp"

namespace varco::policies {

// ST 769 §7.4.1: between two operators the codecs cross unchanged.
inline bool is_transit(const Terms& one, const Terms& another) { return !one.party.is_core && !another.party.is_core; }

// The offer for the leg `to`; nothing if the fax gateway takes it and that leg stays as it is.
// `may_convert` says whether a transcoder or a fax gateway is to be had.
Decision<std::optional<Proposal>> forward_offer(const Proposal& offer, const Terms& from, const Terms& to,
                                                bool may_convert);

}  // namespace varco::policies
