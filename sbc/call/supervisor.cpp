#include "sbc/call/supervisor.hpp"

#include <fmt/format.h>

#include "sbc/call/call.hpp"
#include "sbc/call/capabilities.hpp"
#include "sbc/call/leg.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/config/config.hpp"
#include "sip/transaction/timing.hpp"

namespace varco::sbc {

sip::Duration glare_delay(const Leg& leg) {
  sip::Ids& ids = leg.call().environment().ids;
  return sip::Duration{10 * (leg.side() == policies::Side::callee ? ids.between(210, 400) : ids.between(0, 200))};
}

void Supervisor::restart() {
  seen_alive();
  const sip::SessionTimer& timer = leg_.state().session_timer;
  if (timer.interval.count() == 0) return session_.stop();
  session_.start(sip::session_timer_delay(timer), [this] {
    if (leg_.state().session_timer.we_refresh) return refresh();
    leg_.call().release(
        refusal(408, cause::timer_expiry, "RFC 4028 10", leg_.peer().name + " did not refresh the session"));
  });
}

void Supervisor::resume() {
  restart();
  const auto part_of = [this](sip::Duration whole) {
    return whole * leg_.call().environment().ids.between(1, 1000) / 1000;
  };
  const auto interval = leg_.peer().call.session_check;
  // A call without audio may have ended just before the crash, and its record should not run on for a whole interval.
  constexpr std::chrono::seconds time_for_audio{2};
  if (interval.count() != 0) {
    check_.start(time_for_audio + part_of(time_for_audio), [this, later = part_of(interval)] {
      const MediaReport media = leg_.call().media().report(leg_.call().environment().now());
      if (media.caller.received.packets + media.callee.received.packets == 0) return check();
      check_.start(later, [this] { check(); });
    });
  }
  // A refresh may have been about due, which leaves a sixth of the interval before the peer gives up (RFC 4028 §10).
  const sip::SessionTimer& timer = leg_.state().session_timer;
  if (timer.we_refresh && timer.interval.count() != 0)
    session_.start(part_of(timer.interval) / 12, [this] { refresh(); });
}

void Supervisor::seen_alive() {
  connection_failed_ = false;
  const auto interval = leg_.peer().call.session_check;
  if (interval.count() != 0) check_.start(interval, [this] { check(); });
}

void Supervisor::stop() {
  check_.stop();
  session_.stop();
}

void Supervisor::check() {
  const bool by_update = leg_.peer().call.session_check_method == SessionCheckMethod::update;
  leg_.send_request(by_update ? "UPDATE" : "OPTIONS", {}, [this, by_update](const sip::Outcome& outcome) {
    if (!outcome.provisional() && leg_.phase() == Leg::Phase::confirmed) on_check_outcome(outcome, by_update);
  });
}

void Supervisor::on_check_outcome(const sip::Outcome& outcome, bool by_update) {
  const int status = outcome.status;
  if (spared_once(outcome)) return check_.start(sip::timing::timeout, [this] { check(); });
  // With 422 and 491, and with a 500 that says when to retry, the peer shows that it has the dialog.
  const bool try_again = outcome.response != nullptr &&
                         (status == 422 || status == 491 || (status == 500 && outcome.response->header("Retry-After")));
  if (by_update && try_again) return check_.start(glare_delay(leg_), [this] { check(); });

  const bool lost = outcome.response == nullptr || status == 404 || status == 408 || status == 480 || status == 481;
  if (by_update ? !outcome.success() : lost) return give_up("ST 769 7.7.1.1.1", "check", outcome);
  seen_alive();
}

void Supervisor::refresh() {
  auto handler = [this](const sip::Outcome& outcome) {
    if (!outcome.provisional() && leg_.phase() == Leg::Phase::confirmed) on_own_refresh_outcome(outcome);
  };
  if (leg_.dialog().remote.allows_update) {
    leg_.send_request("UPDATE", {}, handler);
  } else if (!leg_.call().renegotiation().refresh(leg_, handler)) {
    session_.start(sip::timing::t2, [this] { refresh(); });
  }
}

void Supervisor::on_own_refresh_outcome(const sip::Outcome& outcome) {
  if (outcome.success()) return;
  const int status = outcome.status;
  const bool lost = outcome.response == nullptr || status == 408 || status == 481;
  if (lost && !spared_once(outcome)) return give_up("RFC 4028 10", "refresh", outcome);
  if (status == 405 || status == 501) leg_.dialog().remote.allows_update = false;
  // Any other refusal shows that the peer is there; whether the session expires is then for the peer to say.
  session_.start(status == 491 ? glare_delay(leg_) : sip::Duration{std::chrono::seconds{10}}, [this] { refresh(); });
}

void Supervisor::on_refresh_outcome(const sip::Outcome& outcome) {
  if (outcome.status == 422) {
    sip::raise_session_timer(leg_.state().session_timer, session_timer_limits(leg_.peer()), *outcome.response);
  }
  if (!outcome.success()) return;
  sip::refresh_target(leg_.dialog().remote, *outcome.response);
  sip::accept_session_timer(leg_.state().session_timer, *outcome.response);
  leg_.call().changed();
  restart();
}

// A connection that fails at once is not yet the 32 s of silence that end a call.
bool Supervisor::spared_once(const sip::Outcome& outcome) {
  return outcome.response == nullptr && outcome.status == 503 && !std::exchange(connection_failed_, true);
}

void Supervisor::give_up(std::string_view rule, std::string_view request, const sip::Outcome& outcome) {
  const bool silent = outcome.response == nullptr;
  const std::string what = silent ? "did not answer" : fmt::format("answered {} to", outcome.status);
  leg_.call().release(refusal(408, silent ? cause::timer_expiry : cause::temporary_failure, rule,
                              fmt::format("{} {} our session {}", leg_.peer().name, what, request)));
}

}  // namespace varco::sbc
