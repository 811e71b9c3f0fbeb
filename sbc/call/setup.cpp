// What the caller and the callee say to each other before the answer.
#include "sbc/call/setup.hpp"

#include <fmt/format.h>

#include <utility>

#include "sbc/call/call.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/config/config.hpp"

namespace varco::sbc {

using policies::Side;

Setup::Setup(Call& call, sip::ServerTransaction& invite)
    : call_(call),
      invite_{invite.request(), {}},
      caller_(call.leg(Side::caller), invite),
      silence_(call.environment().timers),
      ringing_(call.environment().timers) {}

void Setup::on_outcome(const sip::Outcome& outcome) {
  silence_.stop();
  const bool news = callee_->digest(outcome);
  if (media_fork_ && callee_->fork() == nullptr) {  // the INVITE was sent again, and its early dialogs are gone
    call_.renegotiation().abandon();
    media_fork_.reset();
  }
  if (!news) return;
  if (outcome.status >= 300) return on_failure(outcome);
  if (outcome.success()) ringing_.stop();
  on_progress(call_.take_apart(callee_->leg(), *outcome.response));
}

void Setup::on_progress(const Inbound& response) {
  const bool final = response.message.status() >= 200;
  Leg& callee = callee_->leg();
  auto sdp = follow_answer(response);
  if (final && !sdp) return call_.release(sdp.error());
  // Early media that cannot be used is no reason to lose the call: the answer may still be good.
  if (!sdp) call_.note(callee, {{sdp.error().rule, sdp.error().reason}});

  policies::Crossed crossed = call_.cross_response(callee, response, true);
  if (!crossed.forward && !final) {
    if (sdp && !sdp->empty()) caller_.change_answer(std::move(*sdp));
    return;
  }
  if (auto& alerted = call_.state().summary.alerted; !final && !alerted) alerted = call_.environment().wall;
  caller_.pass_on({std::move(crossed.content), std::move(sdp).value_or("")});
}

// Makes the relay follow the fork that sent `response`. Gives the SDP to pass on with it, which may be none.
policies::Decision<std::string> Setup::follow_answer(const Inbound& response) {
  OutgoingInvite::Fork& fork = *callee_->fork();
  const bool followed = media_fork_ == callee_->leg().dialog().remote.tag;
  const bool final = response.message.status() >= 200;
  const bool stale = fork.updated || (followed && call_.renegotiation().under_way());
  const std::string_view sdp = stale ? std::string_view() : response.sdp();

  if (sdp.empty() && (followed || !final)) return std::string();
  if (sdp.empty() && fork.sdp.empty()) {
    return tl::unexpected(refusal(502, cause::protocol_error, "RFC 3261 13.2.1",
                                  callee_->leg().peer().name + " answered the call without SDP"));
  }
  if (sip::reliable_sequence(response.message)) fork.answered_reliably = true;
  if (followed && sdp == fork.sdp) return answer_;
  return apply_answer(sdp.empty() ? fork.sdp : sdp);
}

policies::Decision<std::string> Setup::apply_answer(std::string_view sdp) {
  Leg& callee = callee_->leg();
  if (first_offer_superseded_) {
    // Opening the first offer again stops the media of the fork that is followed now.
    if (auto fits = call_.media().answers_first_offer(sdp); !fits) return tl::unexpected(std::move(fits.error()));
  }
  call_.renegotiation().abandon();
  if (std::exchange(first_offer_superseded_, false)) {
    media_fork_.reset();
    if (auto offer = call_.media().retarget(callee.media_side()); !offer) return offer;
  }
  policies::Findings findings;
  auto answer = call_.media().answer(Side::callee, sdp, call_.environment().now(), findings);
  call_.note(callee, findings);
  if (!answer) return answer;

  call_.count_bandwidth();
  callee_->fork()->sdp = std::string(sdp);
  media_fork_ = callee.dialog().remote.tag;
  answer_ = *answer;
  return answer;
}

bool Setup::begin_update(Side from) {
  if (from == Side::caller) callee_->enter_fork(*media_fork_);
  const OutgoingInvite::Fork& fork = *callee_->fork();
  const bool can_be_sent = from == Side::caller
                               ? fork.answered_reliably
                               : caller_.answered_reliably() && media_fork_ == callee_->leg().dialog().remote.tag;
  if (!can_be_sent || !call_.leg(other(from)).dialog().remote.allows_update) return false;
  first_offer_superseded_ = true;
  return true;
}

void Setup::on_updated(bool callee_took_part) {
  answer_.clear();
  if (callee_took_part && media_fork_ && callee_->enter_fork(*media_fork_)) callee_->fork()->updated = true;
}

policies::Decision<std::string> Setup::absorb_update(Side from, std::string_view sdp) {
  MediaSession media = call_.media();
  if (from == Side::callee) {
    // To the caller it is a changed answer.
    auto answer = apply_answer(sdp);
    if (!answer) return answer;
    caller_.change_answer(std::move(*answer));
    return media.answer_if_unchanged(from, sdp).value_or(media.current_sdp(from));
  }
  // The callee's answer has to do for the new offer as well.
  const SteadyTime now = call_.environment().now();
  policies::Findings findings;
  auto offer = media.offer(from, sdp, now, findings);
  call_.note(call_.leg(from), findings);
  if (!offer) return tl::unexpected(offer.error());
  first_offer_superseded_ = true;
  if (offer->answered_here) return std::move(offer->sdp);
  auto answer = media.answer(Side::callee, callee_->fork()->sdp, now, findings);
  if (!answer) media.rollback();
  return answer;
}

void Setup::on_failure(const sip::Outcome& outcome) {
  Leg& callee = callee_->leg();
  const bool silent = outcome.response == nullptr;
  const std::string why = !silent                 ? fmt::format("answered {}", outcome.status)
                          : outcome.status == 408 ? "did not answer"
                                                  : "could not be reached";
  call_.renegotiation().abandon();
  leave_callee(cause::timer_expiry);

  const bool no_service = silent || outcome.status == 503 || (routing_.emergency && outcome.status / 100 == 5);
  if (no_service && try_remaining(why)) return;
  if (silent) {
    const bool timeout = outcome.status == 408;
    return call_.release(refusal(timeout ? 408 : 503, timeout ? cause::timer_expiry : cause::network_out_of_order,
                                 "RFC 3261 8.1.3.1", fmt::format("{} {}", callee.peer().name, why)));
  }
  policies::Crossed crossed = call_.cross_response(callee, call_.take_apart(callee, *outcome.response), true);
  refuse_caller(std::move(crossed.content));
  call_.end(ReleasedBy::callee, crossed.cause);
}

void Setup::on_prack(sip::ServerTransaction& transaction, const Inbound& prack) {
  caller_.on_prack(transaction, prack);
  call_.renegotiation().resume();
}

void Setup::on_cancel(const Inbound& cancel) {
  Leg& caller = call_.leg(Side::caller);
  if (!callee_) return caller_gave_up(policies::release_cause(party_of(caller.peer()), cancel.received()));
  policies::Crossed crossed = call_.cross_request(caller, cancel);
  callee_->abandon(std::move(crossed.content), policies::own_bye(party_of(callee_->leg().peer()), crossed.cause));
  caller_gave_up(crossed.cause);
}

void Setup::on_early_bye(Leg& from, policies::Crossed& bye) {
  const policies::Party callee = party_of(callee_->leg().peer());
  if (from.side() == Side::caller) {
    callee_->abandon(policies::own_cancel(callee, bye.cause), std::move(bye.content));
    return caller_gave_up(bye.cause);
  }
  // Its 200 was waiting for the caller's PRACK, or else its BYE overtook that 200.
  if (from.phase() == Leg::Phase::confirmed) from.close();
  leave_callee(bye.cause);
  refuse_caller(policies::own_failure(party_of(call_.leg(Side::caller).peer()), 480, bye.cause));
  call_.end(ReleasedBy::callee, bye.cause);
}

void Setup::caller_gave_up(policies::Cause cause) {
  refuse_caller(policies::own_failure(party_of(call_.leg(Side::caller).peer()), 487, cause));
  call_.end(ReleasedBy::caller, cause);
}

void Setup::refuse_caller(policies::Content failure) {
  silence_.stop();
  ringing_.stop();
  caller_.refuse(std::move(failure));
}

void Setup::leave_callee(policies::Cause cause) {
  if (!callee_ || callee_->leg().phase() == Leg::Phase::closed) return;
  const policies::Party callee = party_of(callee_->leg().peer());
  callee_->abandon(policies::own_cancel(callee, cause), policies::own_bye(callee, cause));
}

}  // namespace varco::sbc
