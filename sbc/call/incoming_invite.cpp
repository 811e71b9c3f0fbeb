#include "sbc/call/incoming_invite.hpp"

#include <utility>

#include "sbc/call/call.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/config/config.hpp"

namespace varco::sbc {

IncomingInvite::IncomingInvite(Leg& leg, sip::ServerTransaction& transaction)
    : leg_(leg),
      transaction_(transaction),
      reliable_(leg.peer().call.prack && sip::supports_reliable_provisionals(transaction.request())),
      sender_(leg.transactions().timers(), leg.transactions().network(),
              leg.call().environment().ids.between(1, 1'000'000)) {}

void IncomingInvite::trying() { leg_.reply(transaction_, {{.status = 100}}); }

bool IncomingInvite::offer_in_success() {
  if (transaction_.request().has_token("Require", "100rel")) return false;
  reliable_ = false;
  offer_in_success_ = true;
  return true;
}

void IncomingInvite::change_answer(std::string sdp) { next_answer_ = std::move(sdp); }

void IncomingInvite::pass_on(Outbound response) {
  if (response.sdp.empty() && next_answer_ != answer_) response.sdp = std::move(next_answer_);
  next_answer_.clear();
  if (waiting_.size() == max_waiting) {
    if (response.sdp.empty()) response.sdp = std::move(waiting_.back().sdp);
    waiting_.pop_back();
  }
  waiting_.push_back(std::move(response));
  send_waiting();
}

void IncomingInvite::send_waiting() {
  while (!waiting_.empty()) {
    // RFC 3262 §3: only a provisional response with SDP holds the 2xx back.
    const bool answer_may_overtake = waiting_.size() == 1 && waiting_.front().content.status >= 200;
    if (sender_.awaits_prack() && (unacknowledged_sdp_ || !answer_may_overtake)) return;
    Outbound next = std::move(waiting_.front());
    waiting_.erase(waiting_.begin());
    send_next(std::move(next));
  }
}

void IncomingInvite::send_next(Outbound response) {
  const int status = response.content.status;
  if (!response.sdp.empty()) {
    if (!answer_.empty() && response.sdp != answer_ && !offer_in_success_) leg_.fork();
    answer_ = response.sdp;
    if (offer_in_success_) response.sdp.clear();
  }
  if (status >= 200) {
    if (!reliable_) response.sdp = answer_;
    sender_.stop();
    leg_.confirm();
    leg_.reply(transaction_, std::move(response));
    return leg_.call().answer();
  }
  if (!reliable_) return leg_.reply(transaction_, std::move(response));

  unacknowledged_sdp_ = !response.sdp.empty();
  sip::Writer writer = leg_.start_reply(transaction_, status);
  sender_.mark(writer);
  sender_.send(transaction_, status, finish_message(writer, std::move(response)), [this] {
    leg_.call().release(refusal(500, cause::timer_expiry, "RFC 3262 3", leg_.peer().name + " sent no PRACK"));
  });
}

void IncomingInvite::on_prack(sip::ServerTransaction& transaction, const Inbound& prack) {
  if (!sender_.on_prack(prack.message)) return leg_.refuse(transaction, 481, cause::invalid_call_reference);
  Call& call = leg_.call();
  std::string answer;
  if (!prack.sdp().empty()) {
    // A PRACK cannot be refused for its offer, so the session in force is the answer.
    call.note(leg_, {{policies::Rule{"ST 769 7.4.4"}, "PRACK carries an offer"}});
    answer = call.media().current_sdp(policies::Side::caller);
  }
  leg_.reply(transaction, plain_ok(std::move(answer)));
  send_waiting();
}

void IncomingInvite::refuse(policies::Content failure) {
  sender_.stop();
  waiting_.clear();
  leg_.call().state().summary.status = failure.status;
  leg_.reply(transaction_, {std::move(failure)});
  leg_.close();
}

}  // namespace varco::sbc
