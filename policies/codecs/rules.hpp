#pragma once

#include <string>
#include <utility>

#include "policies/decision.hpp"

namespace varco::policies::media_rules {

inline constexpr Rule lines{"ST 769 7.4"};
inline constexpr Rule codecs{"ST 769 7.4.1"};
inline constexpr Rule transcoding{"ST 769 7.4.2"};
inline constexpr Rule offer{"ST 769 7.4.3"};
inline constexpr Rule answer{"ST 769 7.4.4"};
inline constexpr Rule dtmf{"ST 769 7.6.1"};
inline constexpr Rule inactivity{"ST 769 7.6.2"};
inline constexpr Rule transport{"ST 769 7.6.4"};
inline constexpr Rule fax{"ST 769 7.7.2.1"};
inline constexpr Rule addressing{"ST 769 7.8"};

// Cause 65: bearer capability not implemented.
inline tl::unexpected<Refusal> not_acceptable(Rule rule, std::string reason) {
  return tl::unexpected(Refusal{488, Cause{65}, rule, std::move(reason)});
}

// Cause 47: resource unavailable.
inline tl::unexpected<Refusal> unavailable(Rule rule, std::string reason) {
  return tl::unexpected(Refusal{503, Cause{47}, rule, std::move(reason)});
}

}  // namespace varco::policies::media_rules
