#pragma once

#include <chrono>

#include "policies/codecs/proposal.hpp"
#include "policies/decision.hpp"

namespace varco::policies {

// Puts an answer to `our_offer` in force on its leg.
Decision<void> accept_answer(Terms& answerer, Proposal our_offer, ReceivedSdp answer);

// Puts `offer` in force on its leg, with our answer to it in `offerer.ours`. `other` is already settled.
Decision<void> answer_offer(Terms& offerer, ReceivedSdp offer, const Terms& other);

// Our answer to an offer that repeats what is in force.
Proposal repeat_answer(const Terms& offerer);

// Whether the far end of a leg has no telephone-event, and is set to have its digits converted.
bool wants_tones(const Terms& leg);

// The packet time that the far end of a leg wants.
std::chrono::milliseconds packet_time(const Terms& leg);

}  // namespace varco::policies
