#include <string>

#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {
namespace {

constexpr std::int64_t day_s = 86'400;

void session_timer_keys(Keys& keys, CallSettings& call) {
  // RFC 4028 §4 puts the floor at 90 s.
  const auto interval = where(seconds(0, day_s), "0, or seconds from 90 to 86400",
                              [](std::chrono::seconds time) { return time.count() == 0 || time.count() >= 90; });
  keys.add("session_expires_s", call.session_expires, interval,
           "The session interval that we ask for (RFC 4028); 0 for none");
  keys.add("min_session_expires_s", call.min_session_expires, seconds(90, day_s), "A shorter interval gets 422");
  if (call.session_expires.count() != 0 && call.session_expires < call.min_session_expires) {
    keys.error("min_session_expires_s", "is above session_expires_s, " + std::to_string(call.session_expires.count()),
               "lower it, or raise session_expires_s");
  }
}

}  // namespace

void peer_call_keys(Keys& keys, Peer& peer) {
  CallSettings& call = peer.call;
  keys.add("keepalive_s", call.keepalive, seconds(0, day_s), "Out-of-dialog OPTIONS interval; 0 for none");
  keys.add("options_200", call.options_200, flag(), "Answer 200, not 483, to OPTIONS with Max-Forwards 0");
  keys.add("session_check_s", call.session_check, seconds(0, day_s), "In-dialog supervision interval; 0 for none");
  keys.add(
      "session_check_method", call.session_check_method,
      choice<SessionCheckMethod>({{"options", SessionCheckMethod::options}, {"update", SessionCheckMethod::update}}),
      "The request that supervises a session");
  session_timer_keys(keys, call);
  keys.add("prack", call.prack, flag(), "Use reliable provisional responses (RFC 3262) with it");
  keys.add("ring_timeout_s", call.ring_timeout, seconds(0, day_s), "Ends a call that is not answered; 0 for never");
  keys.add("max_duration_s", call.max_duration, seconds(0, 30 * day_s), "Ends an answered call; 0 for never");
  keys.add("failover_after_s", call.failover_after, seconds(0, 32),
           "Without any response to an INVITE, the next address or peer is tried; 0 to wait for the 32 s timeout");
  keys.add("load_sharing", call.load_sharing, flag(), "Calls take its addresses in turn");
  keys.add("tcp_for_large_messages", call.tcp_for_large_messages, flag(),
           "Send a request that is too large for one packet over TCP (RFC 3261 §18.1.1)");
  if (call.load_sharing && peer.addresses.size() == 1) {
    keys.warn("load_sharing", "has no effect with one address", "add the second one to `addresses`");
  }
}

}  // namespace varco::sbc::config
