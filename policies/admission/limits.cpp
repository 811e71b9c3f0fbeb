#include "policies/admission/limits.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace varco::policies {
namespace {

constexpr Cause no_circuit_available{34};
constexpr Cause temporary_failure{41};
constexpr Cause switching_congestion{42};
constexpr Cause resource_unavailable{47};

// What a new call, or a change to one, adds to the usage.
struct Demand {
  bool new_call = false;
  std::uint32_t kbps = 0;
};

// 503 lets the caller's network try another point of interconnection (RFC 3261 §21.5.4).
Decision<void> check_limits(const Limits& limits, const Usage& usage, Demand demand, std::string_view scope,
                            std::string_view peer) {
  const auto refuse = [&](Cause cause, Rule rule, std::uint32_t limit, std::string_view unit) {
    return tl::unexpected(Refusal{503, cause, rule, fmt::format("{} {} the limit is {} {}", scope, peer, limit, unit)});
  };
  if (demand.new_call && limits.calls && usage.calls >= *limits.calls) {
    return refuse(no_circuit_available, {"max_calls"}, *limits.calls, "calls");
  }
  if (demand.new_call && limits.calls_per_second && usage.calls_in_last_second >= *limits.calls_per_second) {
    return refuse(switching_congestion, {"max_cps"}, *limits.calls_per_second, "calls a second");
  }
  // A call whose codec is not known yet still needs some room.
  if (limits.kbps && usage.kbps + std::max(demand.kbps, 1U) > *limits.kbps) {
    return refuse(resource_unavailable, {"max_kbps"}, *limits.kbps, "kbit/s");
  }
  return {};
}

Decision<void> check_demand(std::string_view peer, const AdmissionSettings& settings, const PeerUsage& usage,
                            CallDirection direction, Demand demand) {
  auto one_way = direction == CallDirection::incoming
                     ? check_limits(settings.incoming, usage.incoming, demand, "from", peer)
                     : check_limits(settings.outgoing, usage.outgoing, demand, "towards", peer);
  if (!one_way) return one_way;
  return check_limits(settings.combined, usage.incoming + usage.outgoing, demand, "from and towards", peer);
}

}  // namespace

Usage operator+(const Usage& left, const Usage& right) {
  return {left.calls + right.calls, left.calls_in_last_second + right.calls_in_last_second, left.kbps + right.kbps};
}

PeerUsage operator+(const PeerUsage& left, const PeerUsage& right) {
  return {left.incoming + right.incoming, left.outgoing + right.outgoing};
}

Decision<void> check_new_call(std::string_view peer, const AdmissionSettings& settings, const PeerUsage& usage,
                              CallDirection direction, std::uint32_t kbps) {
  return check_demand(peer, settings, usage, direction, {.new_call = true, .kbps = kbps});
}

Decision<void> check_more_bandwidth(std::string_view peer, const AdmissionSettings& settings, const PeerUsage& usage,
                                    CallDirection direction, std::uint32_t extra_kbps) {
  return check_demand(peer, settings, usage, direction, {.new_call = false, .kbps = extra_kbps});
}

// Not 503, which would make the caller's network send the same surge another way.
Refusal gapping_refusal(std::string_view peer, std::chrono::milliseconds gap) {
  return {480, switching_congestion, Rule{"ST 769 6.2.4"},
          fmt::format("call gapping: {} takes one call to this number every {} ms", peer, gap.count())};
}

Refusal draining_refusal() { return {503, temporary_failure, Rule{"draining"}, "the border is draining"}; }

Refusal overload_refusal() { return {503, switching_congestion, Rule{"overload"}, "the border is overloaded"}; }

}  // namespace varco::policies
