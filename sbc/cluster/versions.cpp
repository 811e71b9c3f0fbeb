#include "sbc/cluster/versions.hpp"

#include <algorithm>
#include <utility>

namespace varco::sbc::cluster {
namespace {

// It rises with each request from a peer and with each change of the session.
std::uint64_t heard_by(const SavedCall& saved) {
  std::uint64_t sum = 0;
  for (const LegState* leg : {&saved.caller, &saved.callee}) {
    if (const auto cseq = leg->dialog.remote.cseq) sum += std::uint64_t{*cseq} + 1;
  }
  for (const MediaLeg& leg : saved.call.media.legs) sum += leg.origin.version;
  return sum;
}

}  // namespace

std::optional<SavedCall> better_than(const SavedCall& own, SavedCall other) {
  const std::uint32_t caller = std::max(own.caller.dialog.local_cseq, other.caller.dialog.local_cseq);
  const std::uint32_t callee = std::max(own.callee.dialog.local_cseq, other.callee.dialog.local_cseq);
  if (heard_by(other) <= heard_by(own)) {
    if (caller == own.caller.dialog.local_cseq && callee == own.callee.dialog.local_cseq) return std::nullopt;
    other = own;
  }
  other.caller.dialog.local_cseq = caller;
  other.callee.dialog.local_cseq = callee;
  return other;
}

}  // namespace varco::sbc::cluster
