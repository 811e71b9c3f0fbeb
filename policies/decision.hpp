#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>
#include <tl/expected.hpp>
#include <vector>

namespace varco::policies {

// The clause behind a decision, such as "ST 769 A.1.2". Always a literal, so it is safe as a metric label.
struct Rule {
  std::string_view text;
  auto operator<=>(const Rule&) const = default;
};

// An ITU-T Q.850 cause value.
struct Cause {
  std::uint8_t value = 0;
  auto operator<=>(const Cause&) const = default;
};

struct Refusal {
  int status = 0;
  Cause cause;
  Rule rule;
  std::string reason;  // may quote the wire
};

// A rule that a peer broke without costing it the call (ST 769 annex A, opening).
struct Finding {
  Rule rule;
  std::string detail;  // may quote the wire
};
using Findings = std::vector<Finding>;

template <typename T>
using Decision = tl::expected<T, Refusal>;

// The two legs of a call, named by who is at their far end.
enum class Side : std::uint8_t { caller, callee };

constexpr Side other(Side side) { return side == Side::caller ? Side::callee : Side::caller; }

}  // namespace varco::policies
