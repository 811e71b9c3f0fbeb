#pragma once

#include "policies/codecs/proposal.hpp"
#include "policies/decision.hpp"
#include "sdp/description.hpp"

namespace varco::policies {

// The rules that an operator's SDP breaks although the call can go on.
void check_offer(const sdp::Description& description, const Proposal& offer, bool first, Findings& findings);
void check_answer(const sdp::Description& description, const Proposal& answer, const Proposal& offer,
                  Findings& findings);

}  // namespace varco::policies
