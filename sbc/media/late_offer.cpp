// The part of MediaSession for a caller whose INVITE has no offer.
#include "policies/codecs/rules.hpp"
#include "sbc/media/media_session.hpp"

namespace varco::sbc {

policies::Decision<std::string> MediaSession::offer_in_callers_place() {
  const MediaSettings& settings = leg(Side::caller).terms.party.settings;
  policies::Stream stream{.codecs = settings.codecs,
                          .dtmf_payload = settings.dtmf_payload.value_or(policies::usual_dtmf_payload)};
  return start({.proposal = {.stream = std::move(stream), .lines = {"audio 0 RTP/AVP 8"}}});
}

bool MediaSession::awaits_late_answer() const {
  return leg(Side::caller).terms.theirs.fingerprint == sdp::Fingerprint{};
}

policies::Decision<void> MediaSession::late_answer(std::string_view text, Time now) {
  refreshed(Side::caller, text, now);
  if (!awaits_late_answer()) return {};
  return policies::media_rules::not_acceptable(policies::media_rules::answer, "the ACK has no usable answer");
}

}  // namespace varco::sbc
