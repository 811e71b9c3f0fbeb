#pragma once

#include "policies/codecs/proposal.hpp"
#include "sdp/description.hpp"

namespace varco::policies {

// What one m-line says that a leg of this kind may carry. Without codecs if that is nothing.
Stream read_stream(const sdp::Description& description, const sdp::Media& media, bool is_core);

}  // namespace varco::policies
