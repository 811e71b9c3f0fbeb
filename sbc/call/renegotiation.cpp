#include "sbc/call/renegotiation.hpp"

#include <optional>
#include <utility>

#include "sbc/call/call.hpp"
#include "sbc/call/capabilities.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/call/setup.hpp"
#include "sbc/config/config.hpp"

namespace varco::sbc {
namespace {

// A provisional response stops the INVITE transaction's own timer. Past this the re-INVITE is cancelled.
constexpr std::chrono::seconds longest_reinvite{60};

void accept_here(Leg& from, sip::ServerTransaction& transaction, const Inbound& request, std::string answer) {
  from.reply(transaction, plain_ok(std::move(answer)));
  Call& call = from.call();
  if (Setup* setup = call.setup(); setup != nullptr && !request.sdp().empty()) {
    setup->on_updated(from.side() == policies::Side::callee);
  }
  call.pass_remainder(from, request);
}

}  // namespace

struct Renegotiation::Exchange {
  enum class Stage : std::uint8_t {
    deferred,        // until the responder has acknowledged our last response
    sent,            // `onward` has gone to the responder
    answer_in_ack,   // the responder offered in its 2xx, which is acknowledged once the requester has answered
    refresh_in_ack,  // the same, but we answered the responder ourselves and offered the requester what it has
  };

  Leg* requester = nullptr;                   // null for a refresh of our own
  sip::ServerTransaction* request = nullptr;  // null once it has its final response
  Leg& responder;
  Outbound onward;
  bool has_offer = true;
  bool by_invite = true;
  sip::OutcomeHandler on_done;
  sip::Timer patience;
  Stage stage = Stage::deferred;
  std::string branch;
  std::uint32_t request_cseq = 0;
  std::optional<sip::Message> unacknowledged;
};

Renegotiation::Renegotiation(Call& call) : call_(call) {}
Renegotiation::~Renegotiation() = default;

void Renegotiation::on_request(Leg& from, sip::ServerTransaction& transaction, const Inbound& request) {
  const bool invite = transaction.method() == sip::Method::invite;
  if (!invite && request.sdp().empty()) return accept_here(from, transaction, request, {});
  if (refuse_if_busy(from, transaction)) return;
  if (call_.setup() != nullptr) return on_early_offer(from, transaction, request);

  // It shows that our last 2xx has arrived, though the ACK has not (RFC 5407 §3.1.4).
  if (sip::ServerTransaction* earlier = from.transactions().awaiting_ack(); earlier != nullptr && invite) {
    earlier->on_ack();
  }
  if (request.sdp().empty()) return begin(from, transaction, request, {});
  on_offer(from, transaction, request);
}

bool Renegotiation::refuse_if_busy(Leg& from, sip::ServerTransaction& transaction) {
  const bool setting_up = call_.setup() != nullptr && (transaction.method() == sip::Method::invite ||
                                                       call_.leg(policies::Side::callee).phase() != Leg::Phase::early);
  if (!exchange_ && !setting_up) return false;
  const bool its_own_is_open = exchange_ ? exchange_->requester == &from : from.side() == policies::Side::caller;
  from.refuse(transaction, its_own_is_open ? 500 : 491, cause::wrong_state);
  return true;
}

void Renegotiation::on_early_offer(Leg& from, sip::ServerTransaction& transaction, const Inbound& update) {
  Setup& setup = *call_.setup();
  if (from.side() == policies::Side::caller && !setup.caller_may_offer()) {
    return from.refuse(transaction, 500, cause::wrong_state);
  }
  if (setup.begin_update(from.side())) return on_offer(from, transaction, update);
  auto answer = setup.absorb_update(from.side(), update.sdp());
  if (!answer) return refuse_offer(from, transaction, answer.error());
  accept_here(from, transaction, update, std::move(*answer));
}

void Renegotiation::on_offer(Leg& from, sip::ServerTransaction& transaction, const Inbound& request) {
  if (auto answer = call_.media().answer_if_unchanged(from.side(), request.sdp())) {
    return accept_here(from, transaction, request, std::move(*answer));
  }
  auto offer = take_offer(from, request.sdp());
  if (!offer) return refuse_offer(from, transaction, offer.error());
  if (offer->answered_here) return accept_here(from, transaction, request, std::move(offer->sdp));
  begin(from, transaction, request, std::move(offer->sdp));
}

void Renegotiation::begin(Leg& from, sip::ServerTransaction& transaction, const Inbound& request, std::string offer) {
  policies::Crossed crossed = call_.cross_request(from, request);
  if (!crossed.forward) {
    undo_offer();
    return from.reply(transaction, {std::move(crossed.answer)});
  }
  Leg& to = call_.leg(other(from.side()));
  const bool invite = transaction.method() == sip::Method::invite;
  const bool has_offer = !offer.empty();
  if (invite) from.reply(transaction, {{.status = 100}});
  exchange_.reset(new Exchange{.requester = &from,
                               .request = &transaction,
                               .responder = to,
                               .onward = {std::move(crossed.content), std::move(offer)},
                               .has_offer = has_offer,
                               .by_invite = invite || (call_.setup() == nullptr && !to.dialog().remote.allows_update),
                               .patience = sip::Timer(call_.environment().timers),
                               .request_cseq = transaction.cseq()});
  resume();
}

bool Renegotiation::refresh(Leg& leg, sip::OutcomeHandler handler, policies::Content content) {
  if (exchange_ || call_.setup() != nullptr) return false;
  exchange_.reset(new Exchange{.responder = leg,
                               .onward = {std::move(content), call_.media().current_sdp(leg.side())},
                               .on_done = std::move(handler),
                               .patience = sip::Timer(call_.environment().timers)});
  resume();
  return true;
}

void Renegotiation::resume() {
  if (!exchange_ || exchange_->stage != Exchange::Stage::deferred) return;
  Leg& to = exchange_->responder;
  Setup* setup = call_.setup();
  if (setup != nullptr && to.side() == policies::Side::caller && setup->caller().awaits_prack()) return;
  if (to.transactions().awaiting_ack() == nullptr) send_onward();
}

void Renegotiation::send_onward() {
  Exchange& exchange = *exchange_;
  exchange.stage = Exchange::Stage::sent;
  auto handler = [this, serial = ++serial_, to = &exchange.responder](const sip::Outcome& outcome) {
    if (outcome.provisional()) return;
    if (exchange_ && serial == serial_ && exchange_->stage == Exchange::Stage::sent) return on_outcome(outcome);
    if (outcome.success() && outcome.response->method() == sip::Method::invite) to->acknowledge(*outcome.response);
  };
  exchange.branch =
      exchange.responder.send_request(exchange.by_invite ? "INVITE" : "UPDATE", std::move(exchange.onward), handler);
  exchange.patience.start(longest_reinvite, [&exchange] {
    Leg& to = exchange.responder;
    to.cancel(exchange.branch, policies::own_cancel(party_of(to.peer()), cause::timer_expiry));
  });
}

void Renegotiation::on_cancel(Leg& from, sip::ServerTransaction& invite) {
  if (!exchange_ || exchange_->request != &invite) return from.refuse(invite, 487, cause::normal_unspecified);
  if (exchange_->stage == Exchange::Stage::deferred) return abandon();
  // The responder decides: its 487 or its 200 goes to the requester, and the legs stay in step.
  Leg& to = exchange_->responder;
  to.cancel(exchange_->branch, policies::own_cancel(party_of(to.peer()), cause::normal_unspecified));
}

void Renegotiation::on_outcome(const sip::Outcome& outcome) {
  Leg& responder = exchange_->responder;
  if (exchange_->requester == nullptr) {
    const auto refresh = finish();
    if (outcome.success()) {
      responder.acknowledge(*outcome.response);
      const Inbound success = call_.take_apart(responder, *outcome.response);
      call_.media().refreshed(responder.side(), success.sdp(), call_.environment().now());
    }
    return refresh->on_done(outcome);
  }
  if (!outcome.success()) return on_refused(outcome);
  const Inbound success = call_.take_apart(responder, *outcome.response);
  return exchange_->has_offer ? on_answer(success) : on_offer_in_success(success);
}

void Renegotiation::on_refused(const sip::Outcome& outcome) {
  undo_offer();
  const auto exchange = finish();
  Leg& responder = exchange->responder;
  const int status = outcome.status;
  const bool dialog_lost = status == 408 || status == 481;  // RFC 3261 §12.2.1.2
  const bool about_its_hop = status < 400 || status == 401 || status == 407 || status == 420 || status == 421;

  if (status == 422 || status == 405 || status == 501) {
    // The leg has learnt what the responder wants, so a second try will do better.
    if (!exchange->by_invite && status != 422) responder.dialog().remote.allows_update = false;
    const bool hopeless = exchange->by_invite && status != 422;
    exchange->requester->refuse(*exchange->request, hopeless ? 488 : 491, cause::wrong_state);
  } else if (outcome.response == nullptr || dialog_lost || about_its_hop) {
    exchange->requester->refuse(*exchange->request, 500, cause::temporary_failure);
  } else {
    auto crossed = call_.cross_response(responder, call_.take_apart(responder, *outcome.response), false);
    crossed.content.status = status;
    if (const auto delay = outcome.response->header("Retry-After"); delay && status == 500) {
      crossed.content.headers.push_back({"Retry-After", std::to_string(call_.environment().ids.between(0, 10))});
    }
    exchange->requester->reply(*exchange->request, {std::move(crossed.content)});
  }
  if (dialog_lost && responder.phase() == Leg::Phase::confirmed) {
    call_.release(refusal(500, status == 408 ? cause::timer_expiry : cause::temporary_failure, "RFC 3261 12.2.1.2",
                          responder.peer().name + " no longer answers for the call"));
  }
}

void Renegotiation::on_answer(const Inbound& success) {
  Leg& responder = exchange_->responder;
  if (exchange_->by_invite) responder.acknowledge(success.message);
  if (call_.media().refuses_fax(responder.side(), success.sdp(), call_.environment().now())) {
    call_.count_bandwidth();
    const auto refused = finish();
    return refused->requester->refuse(*refused->request, 488, cause::bearer_not_implemented);  // ST 769 §7.7.2.1 d
  }
  auto answer = take_answer(responder, success.sdp());
  const auto exchange = finish();
  if (!answer) {
    // The responder believes in a session that cannot be had, and a 2xx cannot be taken back.
    exchange->requester->refuse(*exchange->request, 488, answer.error().cause);
    return call_.release(answer.error());
  }
  if (Setup* setup = call_.setup()) setup->on_updated(true);
  auto crossed = call_.cross_response(responder, success, false);
  crossed.content.status = 200;
  exchange->requester->reply(*exchange->request, {std::move(crossed.content), std::move(*answer)});
}

void Renegotiation::on_offer_in_success(const Inbound& success) {
  Exchange& exchange = *exchange_;
  Leg& responder = exchange.responder;
  Leg& requester = *exchange.requester;
  exchange.patience.stop();

  auto offer = take_offer(responder, success.sdp());
  std::string sdp;
  if (offer && !offer->answered_here) {
    exchange.stage = Exchange::Stage::answer_in_ack;
    exchange.unacknowledged = success.message;
    sdp = std::move(offer->sdp);
  } else {
    // An offer in a 2xx cannot be refused (RFC 3261 §13.2.2.4): at worst, the session in force is the answer.
    if (!offer) call_.note(responder, {{offer.error().rule, offer.error().reason}});
    responder.acknowledge(success.message, offer ? std::move(offer->sdp) : call_.media().current_sdp(responder.side()));
    exchange.stage = Exchange::Stage::refresh_in_ack;
    sdp = call_.media().current_sdp(requester.side());
  }
  auto crossed = call_.cross_response(responder, success, false);
  crossed.content.status = 200;
  requester.reply(*std::exchange(exchange.request, nullptr), {std::move(crossed.content), std::move(sdp)});
}

void Renegotiation::on_ack(Leg& from, const Inbound& ack) {
  const bool brings_answer = exchange_ && exchange_->requester == &from && exchange_->request == nullptr &&
                             ack.message.cseq().number == exchange_->request_cseq;
  if (!brings_answer) return resume();
  if (exchange_->stage == Exchange::Stage::refresh_in_ack) {
    call_.media().refreshed(from.side(), ack.sdp(), call_.environment().now());
    finish();
    return;
  }
  auto answer = take_answer(from, ack.sdp());
  if (!answer) return call_.release(answer.error());
  const auto exchange = finish();
  exchange->responder.acknowledge(*exchange->unacknowledged, std::move(*answer));
}

void Renegotiation::abandon() {
  if (!exchange_) return;
  undo_offer();
  const auto exchange = finish();
  if (exchange->request != nullptr) exchange->requester->refuse(*exchange->request, 487, cause::normal_unspecified);
  if (exchange->unacknowledged) {
    exchange->responder.acknowledge(*exchange->unacknowledged, call_.media().current_sdp(exchange->responder.side()));
  }
}

policies::Decision<OfferOutcome> Renegotiation::take_offer(Leg& from, std::string_view sdp) {
  policies::Findings findings;
  auto offer = call_.media().offer(from.side(), sdp, call_.environment().now(), findings);
  call_.note(from, findings);
  if (!offer) return offer;
  call_.changed();
  // One that is answered here is in force already.
  if (const auto fits = call_.settle_bandwidth(); !fits && !offer->answered_here) {
    undo_offer();
    return tl::unexpected(fits.error());
  }
  return offer;
}

policies::Decision<std::string> Renegotiation::take_answer(Leg& from, std::string_view sdp) {
  policies::Findings findings;
  auto answer = call_.media().answer(from.side(), sdp, call_.environment().now(), findings);
  call_.note(from, findings);
  if (answer) call_.count_bandwidth();
  return answer;
}

void Renegotiation::refuse_offer(Leg& from, sip::ServerTransaction& transaction, const policies::Refusal& why) {
  call_.note(from, {{why.rule, why.reason}});
  from.refuse(transaction, why.status == 400 ? 400 : 488, why.cause);
}

void Renegotiation::undo_offer() {
  call_.media().rollback();
  call_.count_bandwidth();
}

std::unique_ptr<Renegotiation::Exchange> Renegotiation::finish() {
  exchange_->patience.stop();
  call_.changed();
  return std::move(exchange_);
}

}  // namespace varco::sbc
