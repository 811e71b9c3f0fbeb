#include "policies/codecs/answer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policies/codecs/offer.hpp"
#include "policies/codecs/rules.hpp"
#include "policies/codecs/t38.hpp"

namespace varco::policies {
namespace {

using namespace std::chrono_literals;

// G.729 comes in frames of 10 ms.
bool is_usable_ptime(std::chrono::milliseconds ptime) { return ptime >= 10ms && ptime <= 60ms && ptime % 10ms == 0ms; }

std::chrono::milliseconds ptime_for(const CodecParty& party, const Stream& theirs) {
  if (!party.is_core || !is_speech(theirs)) return interconnect_ptime;
  return is_usable_ptime(theirs.ptime) ? theirs.ptime : party.settings.ptime;
}

// The offerer's codec: the other leg's if it was offered, or else the one that is converted with the least harm.
std::optional<Codec> codec_for(const Stream& offer, Codec other, bool transit) {
  if (lists(offer.codecs, other)) return other;
  if (transit) return std::nullopt;
  if (is_fax(offer)) return is_g711(other) ? std::optional(Codec::t38) : std::nullopt;
  if (!is_speech(offer) || other == Codec::clearmode) return std::nullopt;
  if (const auto g711 = std::ranges::find_if(offer.codecs, is_g711); g711 != offer.codecs.end()) return *g711;
  return other == Codec::t38 ? std::nullopt : std::optional(offer.codecs.front());
}

Stream answer_stream(const Stream& offer, const CodecParty& offerer, Codec codec, const Terms& other) {
  const Stream& theirs = other.theirs.proposal.stream;
  const bool converted = other.codec != codec;
  if (converted && codec == Codec::t38) return gateway_answer(offer);

  Stream stream = converted ? Stream{} : theirs;
  stream.codecs = {codec};
  stream.direction = sdp::answering(offer.direction, theirs.direction);
  if (codec != Codec::t38) stream.ptime = ptime_for(offerer, offer);
  // ST 769 §7.6.1: the same number both ways. A transcoder plays the digits to a leg that takes no events.
  stream.dtmf_payload = converted || theirs.dtmf_payload || wants_tones(other) ? offer.dtmf_payload : std::nullopt;
  return stream;
}

}  // namespace

Decision<void> accept_answer(Terms& answerer, Proposal our_offer, ReceivedSdp answer) {
  const auto& codecs = answer.proposal.stream.codecs;
  if (!codecs.empty()) {
    // ST 769 §7.4.4: the first is in use. One that we never offered is tolerated when there is no other.
    const auto common = std::ranges::find_first_of(codecs, our_offer.stream.codecs);
    answerer.codec = common != codecs.end() ? *common : codecs.front();
  } else if (!answerer.codec) {
    return media_rules::not_acceptable(media_rules::answer, "the answer declines the audio line");
  }
  answerer.ours = std::move(our_offer);
  answerer.theirs = std::move(answer);
  return {};
}

Decision<void> answer_offer(Terms& offerer, ReceivedSdp offer, const Terms& other) {
  Proposal answer{.lines = offer.proposal.lines, .live = offer.proposal.live};
  const Stream& offered = offer.proposal.stream;
  if (!is_declined(offered) && !is_declined(other.theirs.proposal.stream)) {
    // Another G.711 law would restart a running fax gateway.
    const bool stays = other.codec == Codec::t38 && is_speech(offerer.ours.stream) && is_g711(*offerer.codec) &&
                       lists(offered.codecs, *offerer.codec);
    const auto codec = stays ? offerer.codec : codec_for(offered, *other.codec, is_transit(offerer, other));
    if (!codec) {
      return media_rules::not_acceptable(
          media_rules::answer, fmt::format("the answer has {}, which the offerer cannot get", to_string(*other.codec)));
    }
    answer.stream = answer_stream(offered, offerer.party, *codec, other);
    offerer.codec = codec;
  }
  offerer.ours = std::move(answer);
  offerer.theirs = std::move(offer);
  return {};
}

Proposal repeat_answer(const Terms& offerer) {
  const Proposal& offer = offerer.theirs.proposal;
  Proposal answer = offerer.ours;
  if (answer.lines.size() != offer.lines.size() || answer.live != offer.live) {
    answer.lines = offer.lines;
    answer.live = offer.live;
  }
  if (is_declined(answer.stream) || is_declined(offer.stream)) {
    answer.stream = {};
    return answer;
  }
  answer.stream.codecs = {*offerer.codec};
  answer.stream.direction = sdp::answering(offer.stream.direction, answer.stream.direction);
  if (!offer.stream.dtmf_payload) answer.stream.dtmf_payload.reset();
  return answer;
}

bool wants_tones(const Terms& leg) {
  const Stream& theirs = leg.theirs.proposal.stream;
  return leg.party.is_core && leg.party.settings.dtmf_tones && is_speech(theirs) && !theirs.dtmf_payload;
}

std::chrono::milliseconds packet_time(const Terms& leg) { return ptime_for(leg.party, leg.theirs.proposal.stream); }

}  // namespace varco::policies
