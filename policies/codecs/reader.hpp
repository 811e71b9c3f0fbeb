#pragma once

#include <string_view>

#include "policies/codecs/proposal.hpp"
#include "policies/decision.hpp"

namespace varco::policies {

// `from` is the sender's leg, and `local` our media address on it. Only an operator's SDP gives findings.
Decision<ReceivedSdp> read_offer(std::string_view text, const Terms& from, sip::Ipv4 local, Findings& findings);
Decision<ReceivedSdp> read_answer(std::string_view text, const Proposal& offer, const CodecParty& from, sip::Ipv4 local,
                                  Findings& findings);

// Refuses a media address outside the sender's networks. For an emergency call that is only a finding.
Decision<void> check_network(const ReceivedSdp& received, const CodecParty& from, bool emergency, Findings& findings);

}  // namespace varco::policies
