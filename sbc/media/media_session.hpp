#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "policies/codecs/offer.hpp"
#include "policies/decision.hpp"
#include "sbc/media/media_report.hpp"
#include "sbc/media/media_settings.hpp"
#include "sbc/media/media_state.hpp"

namespace varco::media {
class Relay;
}

namespace varco::sbc {

enum class Medium : std::uint8_t { speech, clearmode, fax };

struct OfferOutcome {
  std::string sdp;
  bool answered_here = false;  // `sdp` is the answer for the offerer, and the other leg hears nothing
};

struct MediaActivity {
  std::optional<policies::Refusal> ended;  // why the call must be released
  std::chrono::steady_clock::time_point next_check;
};

// Offer and answer on both legs of a call, and the relay's part in them. A view of a MediaState that costs nothing to
// make. A refusal leaves the session in force as it was. `findings` are rules that `from` broke.
class MediaSession {
 public:
  using Time = std::chrono::steady_clock::time_point;
  using Side = policies::Side;

  MediaSession(MediaState& state, media::Relay& relay) : state_(state), relay_(relay) {}

  // `seed` is random; it names the session in o= lines.
  void open(MediaSide caller, MediaSide callee, bool emergency, std::uint64_t seed);

  // The first offer takes the ports. Empty `text` is refused.
  policies::Decision<OfferOutcome> offer(Side from, std::string_view text, Time now, policies::Findings& findings);
  // Gives the answer for the offerer. The same offer may be answered again, by a later response or another fork.
  policies::Decision<std::string> answer(Side from, std::string_view text, Time now, policies::Findings& findings);
  // If `text` answers an offer of T.38 by going on with the audio, takes it as a refusal of that offer.
  bool refuses_fax(Side from, std::string_view text, Time now);
  // Forgets an offer that has no answer; without one it does nothing.
  void rollback();
  // Before the call is answered: gives the first offer for another callee. For the same callee, whose other fork may
  // answer after an UPDATE, it opens the first offer again as it was sent, port and all.
  policies::Decision<std::string> retarget(MediaSide callee);
  // Whether `text` would do as the same callee's answer to it. Changes nothing.
  [[nodiscard]] policies::Decision<void> answers_first_offer(std::string_view text) const;

  // For a first INVITE without SDP (RFC 3261 §13.2.1): the first offer, of all that the caller's peer is set to speak.
  // What `answer` then gives is our offer to the caller, which gets no media until `late_answer` has taken its ACK.
  policies::Decision<std::string> offer_in_callers_place();
  [[nodiscard]] bool awaits_late_answer() const;
  policies::Decision<void> late_answer(std::string_view text, Time now);

  // What we last gave `to` and is in force, for a repeat or for a refresh of our own. Empty before the first answer.
  [[nodiscard]] std::string current_sdp(Side to) const;
  // Whether `to` was sent a later offer than that, and so may have agreed to it.
  [[nodiscard]] bool was_offered_another(Side to) const { return leg(to).origin.highest > leg(to).origin.version; }
  // RFC 3264 §8: gives `current_sdp(to)` a version above every one that `to` has seen.
  void renew_version(Side to) { leg(to).origin.version = next_version(leg(to).origin, true); }
  // `from` answered an offer of `current_sdp(from)`. The other leg does not change.
  void refreshed(Side from, std::string_view text, Time now);
  // If this offer changes nothing, its answer: the other leg need not hear of it.
  std::optional<std::string> answer_if_unchanged(Side from, std::string_view text);

  // The call was answered: from now on RTP is expected.
  void answered(Time now);
  // First due `limit` after `answered`, then at each `next_check`. `limit` is above zero.
  MediaActivity check(Time now, std::chrono::seconds limit);

  // One direction on that leg, headers included. While an offer is open, the most that its answer can need.
  [[nodiscard]] std::uint32_t bandwidth_kbps(Side side) const;
  // Of the open offer, or else of the session in force.
  [[nodiscard]] Medium medium() const;
  // At any time before `release`.
  [[nodiscard]] MediaReport report(Time now) const;

  // Frees the ports. Harmless when there are none.
  void release();
  // Takes a saved session's ports and flows over. If that fails, nothing is held.
  [[nodiscard]] bool restore(Time now);

 private:
  MediaLeg& leg(Side side) { return leg_of(state_.legs, side); }
  [[nodiscard]] const MediaLeg& leg(Side side) const { return leg_of(state_.legs, side); }
  [[nodiscard]] bool offer_is_open() const { return state_.exchange && !state_.exchange->answered; }
  [[nodiscard]] policies::Converters converters() const;
  [[nodiscard]] policies::Decision<policies::ReceivedSdp> read_answer_of(Side from, std::string_view text,
                                                                         const policies::Proposal& offer,
                                                                         policies::Findings& findings) const;

  policies::Decision<std::string> start(policies::ReceivedSdp offer);
  policies::Decision<std::string> reopen_first_offer();
  policies::Decision<void> take_port(Side side);
  void free_port(Side side);
  std::string send_offer(Side from, policies::ReceivedSdp received, policies::Proposal sent);
  policies::Decision<std::string> settle(MediaLegs legs, Side offerer, policies::ReceivedSdp offer, Time now);
  policies::Decision<void> commit(MediaLegs legs, Time now);

  MediaState& state_;
  media::Relay& relay_;
};

}  // namespace varco::sbc
