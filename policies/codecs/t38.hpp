#pragma once

#include <cstdint>

#include "policies/codecs/proposal.hpp"

namespace varco::policies {

// ITU-T T.38 annex D.
struct T38Parameters {
  std::uint16_t max_bitrate = 14400;
  std::uint16_t max_datagram = 400;  // that the author of the SDP can receive
  bool redundancy = true;
};

// What our fax gateway keeps to towards the author of `theirs`.
T38Parameters gateway_parameters(const Stream& theirs);
Stream gateway_answer(const Stream& offer);

}  // namespace varco::policies
