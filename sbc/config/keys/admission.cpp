#include <string>

#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {
namespace {

// G.711 at 20 ms with its IP, UDP and RTP headers.
constexpr std::uint32_t g711_kbps = 80;

void limit_keys(Keys& keys, policies::Limits& limits, const std::string& scope, KeyOptions options) {
  keys.add("max_calls", limits.calls, integer<std::uint32_t>(0, 10'000'000), "Calls at once, " + scope, options);
  keys.add("max_cps", limits.calls_per_second, integer<std::uint32_t>(0, 1'000'000),
           "New calls in any one second, " + scope, options);
  keys.add("max_kbps", limits.kbps, integer<std::uint32_t>(0, 1'000'000'000), "Media bandwidth of the calls " + scope,
           options);
  const auto warn_if_closed = [&](std::string_view key, const std::optional<std::uint32_t>& limit) {
    if (keys.given(key) && limit == 0) {
      keys.warn(key, "0 refuses every call but emergency calls", "for no limit, leave the key out");
    }
  };
  warn_if_closed("max_calls", limits.calls);
  warn_if_closed("max_cps", limits.calls_per_second);
  if (keys.given("max_kbps") && limits.kbps < g711_kbps) {
    keys.warn("max_kbps", "is less than one G.711 call needs", "write kbit/s: 10000 for 10 Mbit/s");
  }
}

}  // namespace

void peer_admission_keys(Keys& keys, Peer& peer) {
  auto& admission = peer.admission;
  constexpr KeyOptions none{.default_words = "no limit"};
  constexpr KeyOptions inherited{.default_words = "the peer's"};
  limit_keys(keys, admission.incoming, "in each direction", none);
  admission.outgoing = admission.incoming;
  keys.group("incoming", "Other limits for calls from it",
             [&](Keys& group) { limit_keys(group, admission.incoming, "from it", inherited); });
  keys.group("outgoing", "Other limits for calls to it",
             [&](Keys& group) { limit_keys(group, admission.outgoing, "to it", inherited); });
  keys.group("combined", "Limits on both directions together",
             [&](Keys& group) { limit_keys(group, admission.combined, "in both directions", none); });
  keys.add("mass_calling_gap_ms", admission.mass_calling_gap, milliseconds(0, 600'000),
           "Call gapping: the least time between calls sent to it for one 894 number; 0 for none");
}

}  // namespace varco::sbc::config
