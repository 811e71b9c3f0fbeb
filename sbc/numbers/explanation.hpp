#pragma once

#include <string>
#include <string_view>
#include <tl/expected.hpp>

#include "policies/routing/route.hpp"

namespace varco::sbc {

// `called` and `calling` are each a number or a whole URI; `calling` may be empty.
struct RouteQuestion {
  std::string_view from;
  std::string_view called;
  std::string_view calling;
};

struct RouteExplanation {
  std::string text;
  std::string json;  // one object
};

// What a call would get, step by step, from the code that routes calls. It fails only for an unknown peer.
tl::expected<RouteExplanation, std::string> explain_route(const policies::RoutingPlan& plan,
                                                          const policies::NumberLookup& numbers,
                                                          const RouteQuestion& question);

}  // namespace varco::sbc
