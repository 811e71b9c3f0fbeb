#pragma once

#include "sip/timer/timer.hpp"

// RFC 3261 table 4 and RFC 6026 §8.
namespace varco::sip::timing {

inline constexpr Duration t1{500};
inline constexpr Duration t2{4000};
inline constexpr Duration t4{5000};
inline constexpr Duration timeout = 64 * t1;  // timers B, D, F, H, J, L and M

}  // namespace varco::sip::timing
