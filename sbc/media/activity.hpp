#pragma once

#include <chrono>

#include "sbc/media/media_state.hpp"

namespace varco::sbc {

// Whether the call is answered and both sides have agreed to send and receive RTP.
bool expects_rtp(const MediaState& state);

// Silence before `now` no longer counts.
void expect_media_from(MediaState& state, std::chrono::steady_clock::time_point now);

}  // namespace varco::sbc
