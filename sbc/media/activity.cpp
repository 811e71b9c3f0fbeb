// The part of MediaSession that reads the relay's statistics.
#include "sbc/media/activity.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "media-relay/quality/e_model.hpp"
#include "policies/codecs/answer.hpp"
#include "policies/codecs/rules.hpp"
#include "sbc/media/bridging.hpp"
#include "sbc/media/media_session.hpp"

namespace varco::sbc {
namespace {

using std::chrono::milliseconds;
using BothStatistics = std::array<media::StreamStatistics, 2>;

// Audio is one-way when one side has been silent this much longer than the other.
constexpr milliseconds one_way_after{10'000};
// A side that has never sent a packet needs less proof.
constexpr milliseconds never_sent_after{3'000};

milliseconds since_epoch(MediaSession::Time time) {
  return std::chrono::duration_cast<milliseconds>(time.time_since_epoch());
}

BothStatistics statistics_of(const MediaState& state, const media::Relay& relay) {
  const auto of = [&relay](const MediaLeg& leg) {
    return leg.local.port == 0 ? media::StreamStatistics{} : relay.statistics(relay_endpoint(leg.local));
  };
  return {of(state.legs[0]), of(state.legs[1])};
}

milliseconds silence_of(const media::StreamStatistics& stream, const MediaState& state, MediaSession::Time now) {
  const auto expected_for = since_epoch(now) - state.expected_since;
  return std::min(stream.idle.value_or(expected_for), expected_for);
}

bool is_one_way(const BothStatistics& streams, const MediaState& state, MediaSession::Time now) {
  if (!expects_rtp(state)) return false;
  const auto lead = silence_of(streams[0], state, now) - silence_of(streams[1], state, now);
  const auto& quieter = lead.count() > 0 ? streams[0] : streams[1];
  return std::chrono::abs(lead) >= (quieter.packets == 0 ? never_sent_after : one_way_after);
}

double in_milliseconds(std::chrono::microseconds time) { return static_cast<double>(time.count()) / 1000; }

StreamReport stream_report(const media::StreamStatistics& stream) {
  StreamReport report{stream.packets, stream.bytes, stream.lost, stream.reordered};
  if (stream.expected > 0)
    report.loss_percent = 100 * static_cast<double>(stream.lost) / static_cast<double>(stream.expected);
  report.jitter_ms = in_milliseconds(stream.mean_jitter);
  if (stream.report) {
    // RFC 3550 §6.4.1: in 256ths.
    report.reported_loss_percent = 100.0 * stream.report->fraction_lost / 256;
    report.reported_jitter_ms = in_milliseconds(stream.report->jitter);
  }
  return report;
}

// What is the same for both directions: the worse codec, and the delay if RTCP has shown it.
media::Conditions path_conditions(const MediaState& state, const BothStatistics& streams) {
  media::Conditions conditions;
  for (const MediaLeg& leg : state.legs) {
    if (leg.terms.codec == policies::Codec::g729) conditions.codec = media::Codec::g729;
    conditions.ptime = std::max(conditions.ptime, packet_time(leg.terms));
  }
  for (const auto& stream : streams) {
    if (stream.report && stream.report->round_trip) conditions.network_delay += *stream.report->round_trip / 2;
  }
  return conditions;
}

// Unlike a hold, that leaves nothing to resume.
bool has_lost_its_stream(const MediaState& state) {
  return state.answered &&
         std::ranges::any_of(state.legs, [](const MediaLeg& leg) { return is_declined(leg.terms.ours.stream); });
}

}  // namespace

bool expects_rtp(const MediaState& state) {
  return state.answered && std::ranges::all_of(state.legs, [](const MediaLeg& leg) {
           return leg.terms.codec != policies::Codec::t38 && agreed_direction(leg.terms) == sdp::Direction::sendrecv;
         });
}

void expect_media_from(MediaState& state, MediaSession::Time now) { state.expected_since = since_epoch(now); }

void MediaSession::answered(Time now) {
  state_.answered = true;
  state_.first_offer.reset();
  if (!offer_is_open()) state_.exchange.reset();
  expect_media_from(state_, now);
}

MediaActivity MediaSession::check(Time now, std::chrono::seconds limit) {
  if (!expects_rtp(state_) && !has_lost_its_stream(state_)) return {.next_check = now + limit};
  const auto streams = statistics_of(state_, relay_);
  state_.one_way_audio |= is_one_way(streams, state_, now);
  const auto silence = std::min(silence_of(streams[0], state_, now), silence_of(streams[1], state_, now));
  if (silence < limit) return {.next_check = now + limit - silence};
  // Cause 102: recovery on timer expiry.
  return {policies::Refusal{408, policies::Cause{102}, policies::media_rules::inactivity,
                            fmt::format("no RTP from either side for {} s", limit.count())},
          now + limit};
}

MediaReport MediaSession::report(Time now) const {
  const auto streams = statistics_of(state_, relay_);
  const auto leg_report = [&](Side side) {
    const auto& stream = streams[static_cast<std::size_t>(side)];
    const auto codec = leg(side).terms.codec;
    LegReport report{codec ? std::string(to_string(*codec)) : "", stream_report(stream)};
    if (codec && is_speech(*codec) && !state_.fax && stream.packets > 0) {
      auto conditions = path_conditions(state_, streams);
      conditions.loss_percent = report.received.loss_percent;
      conditions.jitter = stream.mean_jitter;
      report.received.mos = media::mos(media::rating(conditions));
    }
    return report;
  };
  return {.caller = leg_report(Side::caller),
          .callee = leg_report(Side::callee),
          .transcoded = state_.transcoded,
          .fax = state_.fax,
          .fax_gateway = state_.fax_gateway,
          .one_way_audio = state_.one_way_audio || is_one_way(streams, state_, now)};
}

}  // namespace varco::sbc
