// The requests that a leg hands to its call, and their way to the other leg.
#include <algorithm>
#include <utility>

#include "policies/interworking/isup_body.hpp"
#include "sbc/call/call.hpp"
#include "sbc/call/observer.hpp"
#include "sbc/call/own_update.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/call/setup.hpp"
#include "sbc/config/config.hpp"

namespace varco::sbc {
namespace {

// Whether `to` has a dialog that can take a request.
bool reachable(Call& call, Leg& to) {
  if (to.phase() != Leg::Phase::early) return to.phase() == Leg::Phase::confirmed;
  return to.side() == policies::Side::caller ? call.summary().alerted.has_value() : !to.dialog().remote.tag.empty();
}

// INFO, and whatever else two peers have agreed: the other side's answer is the sender's.
void relay_request(Call& call, Leg& from, sip::ServerTransaction& transaction, const Inbound& request) {
  policies::Crossed crossed = call.cross_request(from, request);
  if (!crossed.forward) return from.reply(transaction, {std::move(crossed.answer)});
  Leg& to = call.leg(other(from.side()));
  if (!reachable(call, to)) return from.refuse(transaction, 500, cause::wrong_state);

  // Either leg may be gone by then, and the transaction with it, so they are looked for afresh.
  auto on_outcome = [&call, &to, side = from.side(), asked = request.message](const sip::Outcome& outcome) {
    if (outcome.provisional() || !call.active()) return;
    Leg& sender = call.leg(side);
    sip::ServerTransaction* waiting = sender.transactions().server(asked, asked.method());
    if (waiting == nullptr || !waiting->pending()) return;
    // To the sender, 408 and 481 would be about its own dialog (RFC 3261 §12.2.1.2).
    if (outcome.response == nullptr || outcome.status == 408 || outcome.status == 481) {
      sender.refuse(*waiting, 500, cause::temporary_failure);
    } else {
      auto answer = call.cross_response(to, call.take_apart(to, *outcome.response), false);
      answer.content.status = outcome.status;
      sender.reply(*waiting, {std::move(answer.content)});
    }
    if (outcome.status == 481 && to.phase() == Leg::Phase::confirmed) {
      call.release(dialog_gone(to.peer().name));
    }
  };
  to.send_request(request.message.method_name(), {std::move(crossed.content)}, std::move(on_outcome));
}

}  // namespace

bool Call::enter_dialog(Leg& leg, std::string_view remote_tag) {
  if (phase_ == Phase::screening) return false;
  if (leg.side() == Side::callee && leg.phase() == Leg::Phase::early) return setup_->callee().enter_fork(remote_tag);
  return remote_tag == leg.dialog().remote.tag;
}

void Call::on_request(Leg& leg, sip::ServerTransaction& transaction, const Inbound& request) {
  switch (transaction.method()) {
    case sip::Method::bye:
      return on_bye(leg, transaction, request);
    case sip::Method::invite:
    case sip::Method::update:
      return renegotiation_.on_request(leg, transaction, request);
    case sip::Method::prack:
      if (leg.side() == Side::callee) return leg.refuse(transaction, 481, cause::invalid_call_reference);
      if (Setup* unanswered = setup()) return unanswered->on_prack(transaction, request);
      return leg.reply(transaction, plain_ok());  // the answer overtook it
    default:
      return relay_request(*this, leg, transaction, request);
  }
}

void Call::on_bye(Leg& leg, sip::ServerTransaction& transaction, const Inbound& bye) {
  policies::Crossed crossed = cross_request(leg, bye);
  leg.reply(transaction, {std::move(crossed.answer)});
  renegotiation_.abandon();
  if (Setup* unanswered = setup()) return unanswered->on_early_bye(leg, crossed);
  leg.close();
  this->leg(other(leg.side())).hang_up(std::move(crossed.content));
  end(leg.side() == Side::caller ? ReleasedBy::caller : ReleasedBy::callee, crossed.cause);
}

void Call::on_cancel(Leg& leg, sip::ServerTransaction& invite, const Inbound& cancel) {
  if (!invite.request().to().tag.empty()) return renegotiation_.on_cancel(leg, invite);
  renegotiation_.abandon();
  setup_->on_cancel(cancel);
}

void Call::on_ack(Leg& leg, const Inbound& ack) {
  if (leg.side() == Side::caller && media().awaits_late_answer()) {
    if (const auto taken = media().late_answer(ack.sdp(), environment_.now()); !taken) return release(taken.error());
    count_bandwidth();
    changed();
  }
  renegotiation_.on_ack(leg, ack);
}

Inbound Call::take_apart(const Leg& from, const sip::Message& message) {
  auto parts = sip::parse_body(message);
  if (parts) return {message, std::move(*parts)};
  note(from, {{policies::Rule{"RFC 3261 7.4"}, std::string(parts.error().reason)}});
  return {message, sip::readable_parts(message)};
}

void Call::note(const Leg& from, const policies::Findings& findings) {
  for (const policies::Finding& finding : findings) {
    environment_.services.observer.rule_broken(from.peer().name, finding, &summary());
  }
}

policies::Crossed Call::cross_request(Leg& from, const Inbound& request) {
  policies::Findings findings;
  auto crossed = policies::cross_request(state_.crossing, parties(), from.side(), request.received(), findings);
  note(from, findings);
  act_on(from, crossed);
  return crossed;
}

policies::Crossed Call::cross_response(Leg& from, const Inbound& response, bool first_invite) {
  policies::Findings findings;
  auto crossed =
      policies::cross_response(state_.crossing, parties(), from.side(), response.received(), first_invite, findings);
  note(from, findings);
  act_on(from, crossed);
  return crossed;
}

void Call::pass_remainder(Leg& from, const Inbound& request) {
  if (!policies::brings_news(state_.crossing, parties(), request.received())) return pass_isup_alone(from, request);
  if (Setup* unanswered = setup(); unanswered != nullptr && from.side() == Side::caller) unanswered->keep_news(request);
  own_update(other(from.side())).deliver(cross_request(from, request).content);
}

void Call::pass_isup_alone(Leg& from, const Inbound& request) {
  policies::Findings findings;
  auto crossed = policies::cross_isup_alone(state_.crossing, parties(), from.side(), request.received(), findings);
  note(from, findings);
  act_on(from, crossed);
  Leg& to = leg(other(from.side()));
  if (crossed.forward && reachable(*this, to)) to.send_request("INFO", {std::move(crossed.content)});
}

void Call::act_on(Leg& from, policies::Crossed& crossed) {
  if (crossed.info_back && reachable(*this, from)) from.send_request("INFO", {std::move(*crossed.info_back)});
  if (!crossed.suspended) return;
  state_.suspended = *crossed.suspended;
  if (!state_.suspended && phase_ == Phase::answered) media().answered(environment_.now());
  changed();
}

}  // namespace varco::sbc
