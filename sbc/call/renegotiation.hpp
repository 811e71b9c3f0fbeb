#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "policies/decision.hpp"
#include "sbc/call/envelope.hpp"
#include "sbc/media/media_session.hpp"
#include "sip/transaction/client_transaction.hpp"
#include "sip/transaction/server_transaction.hpp"

namespace varco::sbc {

class Call;
class Leg;

// Every re-INVITE and UPDATE of a call. A call has one offer open at a time; another gets 491 or 500 (RFC 3261 §14,
// RFC 3311 §5.2). Whatever fails leaves the session as it was.
class Renegotiation {
 public:
  explicit Renegotiation(Call& call);
  ~Renegotiation();

  void on_request(Leg& from, sip::ServerTransaction& transaction, const Inbound& request);
  void on_cancel(Leg& from, sip::ServerTransaction& invite);
  void on_ack(Leg& from, const Inbound& ack);

  // Sends an offer that had to wait for an ACK or a PRACK.
  void resume();
  // A re-INVITE of our own that leaves the media as it is. False if another is under way.
  bool refresh(Leg& leg, sip::OutcomeHandler handler, policies::Content content = {});
  bool under_way() const { return exchange_ != nullptr; }
  // The call, or the early dialog, is over.
  void abandon();

 private:
  struct Exchange;

  bool refuse_if_busy(Leg& from, sip::ServerTransaction& transaction);
  void on_early_offer(Leg& from, sip::ServerTransaction& transaction, const Inbound& update);
  void on_offer(Leg& from, sip::ServerTransaction& transaction, const Inbound& request);
  void begin(Leg& from, sip::ServerTransaction& transaction, const Inbound& request, std::string offer);
  void send_onward();

  void on_outcome(const sip::Outcome& outcome);
  void on_refused(const sip::Outcome& outcome);
  void on_answer(const Inbound& success);
  void on_offer_in_success(const Inbound& success);

  policies::Decision<OfferOutcome> take_offer(Leg& from, std::string_view sdp);
  policies::Decision<std::string> take_answer(Leg& from, std::string_view sdp);
  void refuse_offer(Leg& from, sip::ServerTransaction& transaction, const policies::Refusal& why);
  void undo_offer();
  std::unique_ptr<Exchange> finish();

  Call& call_;
  std::unique_ptr<Exchange> exchange_;
  std::uint32_t serial_ = 0;  // tells the outcomes of an exchange from those of one that was abandoned
};

}  // namespace varco::sbc
