#include "sbc/media/media_session.hpp"

#include <algorithm>

#include "media-relay/relay.hpp"
#include "policies/codecs/answer.hpp"
#include "policies/codecs/offer.hpp"
#include "policies/codecs/reader.hpp"
#include "policies/codecs/rules.hpp"
#include "policies/codecs/writer.hpp"
#include "sbc/media/activity.hpp"
#include "sbc/media/bridging.hpp"

namespace varco::sbc {
namespace {

namespace media_rules = policies::media_rules;
using policies::Decision;
using policies::ReceivedSdp;

// 31 bits, because some peers read the session id into a signed integer.
std::uint32_t session_id(std::uint64_t seed) { return static_cast<std::uint32_t>((seed * 0x9e3779b97f4a7c15) >> 33); }

MediaLeg new_leg(MediaSide side, std::uint32_t session) {
  return {.terms = {.party = {std::move(side.settings), side.is_core}},
          .local = {side.address},
          .source = side.peer_address,
          .ip_precedence = side.ip_precedence,
          .origin = {.session = session}};
}

bool is_same_callee(const MediaSide& side, const MediaLeg& leg, const FirstOffer& first) {
  const policies::CodecParty& party = leg.terms.party;
  return leg.local.port != 0 && side.peer_address == first.sent_to && side.address == leg.local.address &&
         side.is_core == party.is_core && side.settings == party.settings;
}

// A later target or fork must reach the caller where it is now.
void follow_caller(FirstOffer& first, const MediaExchange& exchange, const ReceivedSdp& callers) {
  if (is_declined(callers.proposal.stream) || is_fax(callers.proposal.stream)) return;
  if (exchange.from == policies::Side::caller) first.received = callers;
  first.received.endpoint = callers.endpoint;
  first.received.rtcp_port = callers.rtcp_port;
}

tl::unexpected<policies::Refusal> relay_refusal(media::RelayError error, bool call_is_up) {
  const bool conversion =
      error == media::RelayError::processing_limit || error == media::RelayError::processing_unsupported;
  const auto rule = conversion ? media_rules::transcoding : media_rules::transport;
  // ST 769 §7.4.2.1: it is a 488 that makes the offerer fall back.
  if (call_is_up || error == media::RelayError::processing_unsupported) {
    return media_rules::not_acceptable(rule, std::string(to_string(error)));
  }
  return media_rules::unavailable(rule, std::string(to_string(error)));
}

}  // namespace

void MediaSession::open(MediaSide caller, MediaSide callee, bool emergency, std::uint64_t seed) {
  release();
  state_ = {.legs = {new_leg(std::move(caller), session_id(seed)), new_leg(std::move(callee), session_id(seed + 1))},
            .emergency = emergency};
}

Decision<OfferOutcome> MediaSession::offer(Side from, std::string_view text, Time now, policies::Findings& findings) {
  const bool first = !leg(Side::callee).terms.codec;
  if (first && (from != Side::caller || offer_is_open())) {
    return media_rules::not_acceptable(media_rules::offer, "the first offer has no answer yet");
  }
  auto received = read_offer(text, leg(from).terms, leg(from).local.address, findings);
  if (!received) return tl::unexpected(std::move(received.error()));
  if (auto allowed = check_network(*received, leg(from).terms.party, state_.emergency, findings); !allowed) {
    return tl::unexpected(std::move(allowed.error()));
  }
  if (first) return start(std::move(*received)).map([](std::string sdp) { return OfferOutcome{std::move(sdp)}; });

  auto sent = forward_offer(received->proposal, leg(from).terms, leg(other(from)).terms, converters());
  if (!sent) return tl::unexpected(std::move(sent.error()));
  if (*sent) return OfferOutcome{send_offer(from, std::move(*received), std::move(**sent))};

  auto answer = settle(state_.legs, from, std::move(*received), now);
  if (!answer) return tl::unexpected(std::move(answer.error()));
  state_.exchange.reset();
  return OfferOutcome{std::move(*answer), true};
}

Decision<std::string> MediaSession::answer(Side from, std::string_view text, Time now, policies::Findings& findings) {
  if (!state_.exchange || state_.exchange->from == from) {
    // The SDP of an 18x again in the 200, after an UPDATE from the same side; or that of another fork.
    if (!leg(from).terms.codec || !leg(other(from)).terms.codec) {
      return media_rules::not_acceptable(media_rules::answer, "an answer to no offer");
    }
    if (!offer_is_open()) refreshed(from, text, now);
    return current_sdp(other(from));
  }
  MediaExchange& exchange = *state_.exchange;
  policies::Findings broken;
  auto received = read_answer_of(from, text, exchange.sent, broken);
  if (!received) return tl::unexpected(std::move(received.error()));
  // ST 769 §7.6.3: a repeat is ignored.
  const auto& last = leg(from).terms.theirs.fingerprint;
  if (exchange.answered && (received->fingerprint.content == last.content || is_older(received->fingerprint, last))) {
    return current_sdp(exchange.from);
  }
  findings.insert(findings.end(), broken.begin(), broken.end());

  MediaLegs legs = state_.legs;
  MediaLeg& answerer = leg_of(legs, from);
  if (auto accepted = accept_answer(answerer.terms, exchange.sent, std::move(*received)); !accepted) {
    return tl::unexpected(std::move(accepted.error()));
  }
  answerer.origin.version = exchange.sent_version;
  auto sdp = settle(std::move(legs), exchange.from, exchange.received, now);
  if (!sdp) return sdp;
  exchange.answered = true;
  if (state_.first_offer) follow_caller(*state_.first_offer, exchange, leg(Side::caller).terms.theirs);
  if (state_.answered) state_.exchange.reset();
  return sdp;
}

bool MediaSession::refuses_fax(Side from, std::string_view text, Time now) {
  if (!state_.answered || !offer_is_open() || !is_fax(state_.exchange->sent.stream)) return false;
  const auto answers = [&](const policies::Proposal& offer) {
    policies::Findings ignored;
    const auto received = read_answer_of(from, text, offer, ignored);
    return received && !is_declined(received->proposal.stream);
  };
  const policies::Proposal& in_force = leg(from).terms.ours;
  if (!is_speech(in_force.stream) || answers(state_.exchange->sent) || !answers(in_force)) return false;
  refreshed(from, text, now);
  // It has accepted the version that had T.38.
  renew_version(from);
  rollback();
  return true;
}

void MediaSession::rollback() {
  if (!offer_is_open()) return;
  state_.exchange.reset();
  state_.offer_refused = true;
}

Decision<std::string> MediaSession::retarget(MediaSide callee) {
  if (!state_.first_offer) return media_rules::not_acceptable(media_rules::offer, "there is no offer to send on");
  if (is_same_callee(callee, leg(Side::callee), *state_.first_offer)) return reopen_first_offer();
  // A new port keeps the last target's late media away from the caller.
  free_port(Side::callee);
  leg(Side::callee) = new_leg(std::move(callee), session_id(leg(Side::callee).origin.session));
  state_.exchange.reset();
  return start(state_.first_offer->received);
}

Decision<void> MediaSession::answers_first_offer(std::string_view text) const {
  if (!state_.first_offer) return media_rules::not_acceptable(media_rules::answer, "an answer to no offer");
  const policies::Proposal& sent = state_.first_offer->sent;
  policies::Terms terms{.party = leg(Side::callee).terms.party};
  policies::Findings ignored;
  return read_answer_of(Side::callee, text, sent, ignored).and_then([&](ReceivedSdp received) {
    return accept_answer(terms, sent, std::move(received));
  });
}

std::string MediaSession::current_sdp(Side to) const {
  const MediaLeg& receiver = leg(to);
  if (receiver.terms.ours.lines.empty()) return {};
  return write_sdp(receiver.terms.ours, receiver.local, receiver.origin.session, receiver.origin.version);
}

void MediaSession::refreshed(Side from, std::string_view text, Time now) {
  const policies::Terms& terms = leg(from).terms;
  if (!terms.codec || !leg(other(from)).terms.codec) return;
  policies::Findings ignored;
  auto received = read_answer_of(from, text, terms.ours, ignored);
  if (!received || received->fingerprint.content == terms.theirs.fingerprint.content ||
      is_older(received->fingerprint, terms.theirs.fingerprint)) {
    return;
  }
  MediaLegs legs = state_.legs;
  policies::Terms& changed = leg_of(legs, from).terms;
  if (!accept_answer(changed, terms.ours, std::move(*received))) return;
  // An answer cannot be refused, so one that cannot be carried leaves the bridge as it is.
  if (lists(terms.ours.stream.codecs, *changed.codec)) (void)commit(std::move(legs), now);
}

std::optional<std::string> MediaSession::answer_if_unchanged(Side from, std::string_view text) {
  MediaLeg& offerer = leg(from);
  if (!offerer.terms.codec || offer_is_open()) return std::nullopt;
  // ST 769 §7.7.2.1 d: the side that refused T.38 must see the fallback, even to the G.711 that is in force.
  if (state_.answered && state_.offer_refused) return std::nullopt;
  policies::Findings ignored;
  const auto received = read_offer(text, offerer.terms, offerer.local.address, ignored);
  if (!received || received->fingerprint.content != offerer.terms.theirs.fingerprint.content) return std::nullopt;
  // Only the other side can say whether it still withholds a direction that is offered again. A ringing call's
  // caller cannot always be asked.
  const auto& offered = received->proposal.stream;
  const bool can_ask = state_.answered || from == Side::caller;
  if (is_declined(offered) || (can_ask && agreed_direction(offerer.terms) != offered.direction)) return std::nullopt;

  auto answer = repeat_answer(offerer.terms);
  offerer.origin.version = next_version(offerer.origin, answer != offerer.terms.ours);
  offerer.terms.ours = std::move(answer);
  offerer.terms.theirs.fingerprint = received->fingerprint;
  return current_sdp(from);
}

std::uint32_t MediaSession::bandwidth_kbps(Side side) const {
  const policies::Terms& terms = leg(side).terms;
  std::uint32_t kbps = terms.codec ? policies::bandwidth_kbps(*terms.codec, packet_time(terms)) : 0;
  if (!offer_is_open()) return kbps;
  const MediaExchange& exchange = *state_.exchange;
  const auto& stream = side == exchange.from ? exchange.received.proposal.stream : exchange.sent.stream;
  for (const auto codec : stream.codecs) kbps = std::max(kbps, policies::bandwidth_kbps(codec, stream.ptime));
  return kbps;
}

Medium MediaSession::medium() const {
  const auto any_leg_has = [this](policies::Codec codec) {
    if (offer_is_open()) return lists(state_.exchange->received.proposal.stream.codecs, codec);
    return leg(Side::caller).terms.codec == codec || leg(Side::callee).terms.codec == codec;
  };
  if (any_leg_has(policies::Codec::t38)) return Medium::fax;
  return any_leg_has(policies::Codec::clearmode) ? Medium::clearmode : Medium::speech;
}

void MediaSession::release() {
  free_port(Side::caller);
  free_port(Side::callee);
}

bool MediaSession::restore(Time now) {
  bool whole = true;
  for (MediaLeg& restored : state_.legs) {
    if (restored.local.port == 0 || relay_.adopt(relay_endpoint(restored.local))) continue;
    restored.local.port = 0;  // not ours to release
    whole = false;
  }
  // A call that is already up passes the limit on transcoded calls.
  if (whole && leg(Side::callee).terms.codec) whole = set_bridge(relay_, state_.legs, true).has_value();
  if (!whole) release();
  expect_media_from(state_, now);
  return whole;
}

policies::Converters MediaSession::converters() const {
  return {.available = state_.emergency || codecs_differ(state_.legs) || relay_.can_process(),
          .g729 = relay_.converts_g729()};
}

Decision<ReceivedSdp> MediaSession::read_answer_of(Side from, std::string_view text, const policies::Proposal& offer,
                                                   policies::Findings& findings) const {
  const policies::CodecParty& party = leg(from).terms.party;
  auto received = read_answer(text, offer, party, leg(from).local.address, findings);
  if (!received) return received;
  return check_network(*received, party, state_.emergency, findings).map([&] { return std::move(*received); });
}

// Sends the caller's offer to a callee that has had none.
Decision<std::string> MediaSession::start(ReceivedSdp offer) {
  policies::Terms& caller = leg(Side::caller).terms;
  caller.first_offer = offer.proposal.stream.codecs;
  state_.first_offer = {.received = offer, .sent_to = leg(Side::callee).source};
  auto sent = forward_offer(offer.proposal, caller, leg(Side::callee).terms, converters());
  if (!sent) return tl::unexpected(std::move(sent.error()));
  const bool had_port = leg(Side::caller).local.port != 0;
  if (auto taken = take_port(Side::caller).and_then([this] { return take_port(Side::callee); }); !taken) {
    if (!had_port) free_port(Side::caller);
    return tl::unexpected(std::move(taken.error()));
  }
  auto sdp = send_offer(Side::caller, std::move(offer), std::move(**sent));
  if (const auto set = set_early_bridge(relay_, state_.legs, *state_.exchange); !set) {
    state_.exchange.reset();
    free_port(Side::callee);
    if (!had_port) free_port(Side::caller);
    return relay_refusal(set.error(), false);
  }
  state_.first_offer->sent = state_.exchange->sent;
  return sdp;
}

// `origin.highest` stays, because a fork may have seen each version up to it.
Decision<std::string> MediaSession::reopen_first_offer() {
  constexpr std::uint32_t first_version = 1;
  const FirstOffer& first = *state_.first_offer;
  MediaLeg& callee = leg(Side::callee);
  callee.terms = {.party = std::move(callee.terms.party)};
  callee.source = first.sent_to;
  state_.exchange = MediaExchange{Side::caller, first.received, first.sent, first_version};
  if (const auto set = set_early_bridge(relay_, state_.legs, *state_.exchange); !set) {
    return relay_refusal(set.error(), false);
  }
  return write_sdp(first.sent, callee.local, callee.origin.session, first_version);
}

Decision<void> MediaSession::take_port(Side side) {
  sip::Endpoint& local = leg(side).local;
  if (local.port != 0) return {};
  const auto priority = state_.emergency ? media::Priority::emergency : media::Priority::ordinary;
  const auto pair = relay_.allocate({local.address.bits}, priority);
  if (!pair) return relay_refusal(pair.error(), false);
  local.port = pair->port;
  return {};
}

void MediaSession::free_port(Side side) {
  sip::Endpoint& local = leg(side).local;
  if (local.port != 0) relay_.release(relay_endpoint(local));
  local.port = 0;
}

std::string MediaSession::send_offer(Side from, ReceivedSdp received, policies::Proposal sent) {
  MediaLeg& receiver = leg(other(from));
  const auto version = next_version(receiver.origin, sent != receiver.terms.ours);
  auto sdp = write_sdp(sent, receiver.local, receiver.origin.session, version);
  state_.exchange = MediaExchange{from, std::move(received), std::move(sent), version};
  return sdp;
}

// Answers `offer` from what the other leg of `legs` has agreed, and puts both in force.
Decision<std::string> MediaSession::settle(MediaLegs legs, Side offerer, ReceivedSdp offer, Time now) {
  MediaLeg& answered = leg_of(legs, offerer);
  if (auto made = answer_offer(answered.terms, std::move(offer), leg_of(legs, other(offerer)).terms); !made) {
    return tl::unexpected(std::move(made.error()));
  }
  if (offerer == Side::caller && answered.terms.theirs.fingerprint == sdp::Fingerprint{}) {
    widen_late_offer(answered.terms, leg_of(legs, Side::callee).terms, converters());
  }
  answered.origin.version = next_version(answered.origin, answered.terms.ours != leg(offerer).terms.ours);
  return commit(std::move(legs), now).map([this, offerer] { return current_sdp(offerer); });
}

Decision<void> MediaSession::commit(MediaLegs legs, Time now) {
  for (MediaLeg& changed : legs) {
    if (const auto address = changed.terms.theirs.endpoint.address; address.bits != 0) changed.source = address;
  }
  // The limit was checked at the offer. If the place has gone since, a refusal would end a call that is up.
  const bool passes_limit = state_.emergency || (state_.answered && codecs_differ(legs));
  if (const auto set = set_bridge(relay_, legs, passes_limit); !set) {
    return relay_refusal(set.error(), state_.answered);
  }
  if (!expects_rtp(state_)) expect_media_from(state_, now);
  state_.legs = std::move(legs);
  state_.offer_refused = false;
  const bool fax =
      std::ranges::any_of(state_.legs, [](const MediaLeg& one) { return one.terms.codec == policies::Codec::t38; });
  state_.fax |= fax;
  if (codecs_differ(state_.legs)) (fax ? state_.fax_gateway : state_.transcoded) = true;
  return {};
}

}  // namespace varco::sbc
