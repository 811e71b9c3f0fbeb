#pragma once

#include <string>
#include <string_view>
#include <tl/expected.hpp>

#include "sbc/call/call_summary.hpp"

namespace varco::sbc {

// Picks calls by peer, by number, or by both. An empty member asks for nothing.
struct CallPattern {
  std::string peer;    // on either leg
  std::string digits;  // anywhere in a calling or called number of either leg, so inside a routing number too

  bool matches(const CallSummary& call) const;
};

// The digits that a number has in all of its spellings: "0612345678" of "+39 06 1234-5678".
tl::expected<std::string, std::string> pattern_digits(std::string_view number);

}  // namespace varco::sbc
