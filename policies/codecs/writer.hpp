#pragma once

#include <cstdint>
#include <string>

#include "policies/codecs/proposal.hpp"

namespace varco::policies {

// The SDP of `proposal`, with our own origin and endpoint and only the lines of ST 769 §7.4.
std::string write_sdp(const Proposal& proposal, const sip::Endpoint& local, std::uint32_t session,
                      std::uint32_t version);

}  // namespace varco::policies
