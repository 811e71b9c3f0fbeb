#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "policies/crossing/crossing.hpp"
#include "sip/body/body.hpp"
#include "sip/dialog/session_timer.hpp"
#include "sip/message/message.hpp"

// What we can do with a peer, and the refusals of RFC 3261 §8.2 for a request that asks for more.
namespace varco::sbc {

struct Peer;

policies::Party party_of(const Peer& peer);
sip::SessionTimerLimits session_timer_limits(const Peer& peer);

// The 200 to OPTIONS.
policies::Content capabilities(const Peer& peer);

// A failure with its Reason, for any request but the one that starts a call.
policies::Content failure(const Peer& peer, int status, policies::Cause cause);

struct Objection {
  policies::Refusal refusal;
  std::vector<sip::Header> headers;  // what the sender needs to do better
};

std::optional<Objection> object_to_method(const Peer& peer, const sip::Message& request);
std::optional<Objection> object_to_extensions(const Peer& peer, const sip::Message& request);
std::optional<Objection> object_to_session_interval(const Peer& peer, const sip::Message& request);
std::optional<Objection> object_to_invite_body(const Peer& peer, const sip::Message& invite,
                                               std::span<const sip::Part> parts);

policies::Content failure(const Peer& peer, const Objection& objection, bool first_invite = false);

}  // namespace varco::sbc
