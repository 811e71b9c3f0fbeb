#pragma once

#include <string>

#include "policies/codecs/proposal.hpp"
#include "sdp/description.hpp"

namespace varco::policies {

// The value of the m-line that declines this one (RFC 3264 §6).
std::string declined_line(const sdp::Media& media);

// Puts `stream` among the m-lines of the leg `to`, which never become fewer (RFC 3264 §8). `offer` is where it came
// from: a T.38 offer keeps its one or two lines if the leg allows.
Proposal lay_out(Stream stream, const Proposal& offer, const Terms& to);

}  // namespace varco::policies
