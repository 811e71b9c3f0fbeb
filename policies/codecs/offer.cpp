#include "policies/codecs/offer.hpp"

#include <algorithm>
#include <functional>

#include "policies/codecs/layout.hpp"
#include "policies/codecs/rules.hpp"

namespace varco::policies {
namespace {

using Codecs = std::vector<Codec>;

const Codecs& codecs_for(const CodecParty& party) {
  static const Codecs mandatory{Codec::pcma, Codec::g729};  // ST 769 §7.4.1
  return party.is_core ? party.settings.codecs : mandatory;
}

void add_last(Codecs& codecs, Codec codec) {
  if (!lists(codecs, codec)) codecs.push_back(codec);
}

bool has_g711(const Codecs& codecs) { return std::ranges::any_of(codecs, is_g711); }

Codecs crossing_codecs(const Codecs& offered, const Terms& to) {
  Codecs codecs;
  for (const Codec codec : offered) {
    if (lists(codecs_for(to.party), codec) || lists(to.first_offer, codec) || to.codec == codec)
      codecs.push_back(codec);
  }
  return codecs;
}

// ST 769 §7.4.2.1: a later offer crosses as it is, unless the receiver is known to need a transcoder for it.
void complete_later_offer(Codecs& codecs, const Codecs& offered, const Terms& from, const Terms& to) {
  if (codecs.empty()) {
    const bool keep_g711 = has_g711(offered) && has_g711(codecs_for(to.party));  // it may be an upspeed for fax
    for (const Codec codec : codecs_for(to.party)) {
      if (!keep_g711 || is_g711(codec)) codecs.push_back(codec);
    }
  }
  const bool transcoded = is_speech(*from.codec) && is_speech(*to.codec) && from.codec != to.codec;
  if (transcoded) add_last(codecs, *to.codec);
  const bool speaks_one = std::ranges::any_of(codecs, [&to](Codec codec) { return lists(to.first_offer, codec); });
  if (to.party.is_core && !speaks_one && !to.first_offer.empty() && is_speech(to.first_offer.front())) {
    add_last(codecs, to.first_offer.front());
  }
}

Codecs speech_codecs(const Codecs& offered, const Terms& from, const Terms& to, bool may_convert) {
  Codecs codecs = crossing_codecs(offered, to);
  if (is_transit(from, to)) return codecs;
  if (to.codec) {
    if (may_convert) complete_later_offer(codecs, offered, from, to);
  } else if (may_convert || (!to.party.is_core && !codecs.empty())) {
    // ST 769 §7.4.2: the missing codec goes last, so that two ends with a common one need no transcoder.
    for (const Codec codec : codecs_for(to.party)) add_last(codecs, codec);
  }
  return codecs;
}

// For a build without G.729: leaves out what only its conversion would make usable.
void keep_convertible(Codecs& codecs, const Codecs& offered, const Terms& to) {
  const auto usable = [&offered](Codec codec) { return is_g711(codec) ? has_g711(offered) : lists(offered, codec); };
  const bool needs_both = !to.party.is_core && !to.codec;  // ST 769 §7.4.2
  if (!needs_both || std::ranges::none_of(codecs, usable)) std::erase_if(codecs, std::not_fn(usable));
}

// ST 769 §7.6.1: the offerer's number crosses, and the receiving border adapts it for its core.
std::optional<std::uint8_t> dtmf_payload_for(const Stream& offer, const Terms& from, const Terms& to) {
  const bool required = !to.party.is_core && (!to.codec || from.party.is_core);  // ST 769 §7.4.3
  if (!offer.dtmf_payload && !required) return std::nullopt;
  if (to.party.is_core && to.party.settings.dtmf_payload) return to.party.settings.dtmf_payload;
  if (offer.dtmf_payload >= first_dynamic_payload) return offer.dtmf_payload;
  return to.ours.stream.dtmf_payload.value_or(usual_dtmf_payload);
}

std::chrono::milliseconds offered_ptime(const Terms& to) {
  if (!to.party.is_core) return interconnect_ptime;
  return is_speech(to.ours.stream) ? to.ours.stream.ptime : to.party.settings.ptime;
}

Decision<Stream> speech_offer(const Stream& offer, const Terms& from, const Terms& to, Converters converters) {
  Stream stream = offer;
  stream.codecs = speech_codecs(offer.codecs, from, to, converters.available);
  if (stream.codecs.empty()) {
    constexpr auto reason = "the offer needs a transcoder, and the limit on transcoded calls is reached";
    return to.codec ? media_rules::not_acceptable(media_rules::transcoding, reason)
                    : media_rules::unavailable(media_rules::transcoding, reason);
  }
  if (!converters.g729) keep_convertible(stream.codecs, offer.codecs, to);
  if (stream.codecs.empty()) {
    return media_rules::not_acceptable(media_rules::transcoding,
                                       "the offer needs G.729 converted, which this build cannot do");
  }
  stream.dtmf_payload = dtmf_payload_for(offer, from, to);
  stream.ptime = offered_ptime(to);
  // The offerer's bandwidth does not allow for a faster codec that we add.
  if (has_g711(stream.codecs) && !has_g711(offer.codecs)) stream.other_lines = attribute_lines(offer);
  return stream;
}

// ST 769 §7.7.2.1 e: the gateway needs G.711 towards the core.
Decision<std::optional<Proposal>> offer_for_gateway(const Proposal& offer, const Terms& to, bool may_convert) {
  if (!to.codec) return media_rules::not_acceptable(media_rules::fax, "T.38 is offered before any audio is agreed");
  if (!may_convert) return media_rules::not_acceptable(media_rules::fax, "the limit on fax gateway calls is reached");
  const auto open = [](const Stream& stream) {
    return is_speech(stream) && stream.direction == sdp::Direction::sendrecv;
  };
  if (is_g711(*to.codec) && open(to.ours.stream) && open(to.theirs.proposal.stream)) return std::nullopt;

  Stream stream{.dtmf_payload = to.ours.stream.dtmf_payload, .ptime = offered_ptime(to)};
  for (const Codecs* known : {&to.first_offer, &codecs_for(to.party)}) {
    for (const Codec codec : *known) {
      if (is_g711(codec)) add_last(stream.codecs, codec);
    }
  }
  if (stream.codecs.empty())
    return media_rules::not_acceptable(media_rules::fax, "the core has neither T.38 nor G.711");
  return lay_out(std::move(stream), offer, to);
}

// A core that hears fax tones may offer G.711 while the gateway runs. That must not end the other leg's T.38.
bool keeps_gateway(const Stream& offer, const Terms& from, const Terms& to) {
  return is_fax(to.theirs.proposal.stream) && is_speech(from.ours.stream) && has_g711(offer.codecs);
}

}  // namespace

Decision<std::optional<Proposal>> forward_offer(const Proposal& offer, const Terms& from, const Terms& to,
                                                Converters converters) {
  if (is_speech(offer.stream)) {
    if (keeps_gateway(offer.stream, from, to)) return std::nullopt;
    auto stream = speech_offer(offer.stream, from, to, converters);
    if (!stream) return tl::unexpected(std::move(stream.error()));
    return lay_out(std::move(*stream), offer, to);
  }
  if (is_fax(offer.stream) && to.party.is_core && !is_fax(to.ours.stream)) {
    if (to.party.settings.fax == FaxMode::gateway) return offer_for_gateway(offer, to, converters.available);
    if (to.party.settings.fax == FaxMode::fallback) {
      return media_rules::not_acceptable(media_rules::fax, "the core has no T.38: fall back to G.711");
    }
  }
  Stream stream = offer.stream;
  if (lists(stream.codecs, Codec::clearmode)) stream.ptime = interconnect_ptime;
  return lay_out(std::move(stream), offer, to);
}

void widen_late_offer(Terms& caller, const Terms& callee, Converters converters) {
  Codecs& codecs = caller.ours.stream.codecs;
  if (!is_speech(caller.ours.stream) || !converters.available || is_transit(caller, callee)) return;
  for (const Codec codec : caller.first_offer) {
    if (converters.g729 || (is_g711(codec) && is_g711(*callee.codec))) add_last(codecs, codec);
  }
}

}  // namespace varco::policies
