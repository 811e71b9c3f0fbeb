#pragma once

#include "policies/decision.hpp"

namespace varco::sbc {

// The ITU-T Q.850 values that the call core gives by itself.
namespace cause {
inline constexpr policies::Cause normal_clearing{16};
inline constexpr policies::Cause no_user_responding{18};
inline constexpr policies::Cause no_answer{19};
inline constexpr policies::Cause exchange_routing_error{25};
inline constexpr policies::Cause normal_unspecified{31};
inline constexpr policies::Cause network_out_of_order{38};
inline constexpr policies::Cause temporary_failure{41};
inline constexpr policies::Cause bearer_not_implemented{65};
inline constexpr policies::Cause not_implemented{79};
inline constexpr policies::Cause invalid_call_reference{81};
inline constexpr policies::Cause incompatible_destination{88};
inline constexpr policies::Cause invalid_message{95};
inline constexpr policies::Cause wrong_state{101};
inline constexpr policies::Cause timer_expiry{102};
inline constexpr policies::Cause protocol_error{111};
inline constexpr policies::Cause interworking{127};
}  // namespace cause

inline policies::Refusal refusal(int status, policies::Cause cause, std::string_view rule, std::string reason) {
  return {status, cause, policies::Rule{rule}, std::move(reason)};
}

inline policies::Refusal dialog_gone(const std::string& peer) {
  return refusal(500, cause::temporary_failure, "RFC 3261 12.2.1.2", peer + " no longer has the call");
}

}  // namespace varco::sbc
