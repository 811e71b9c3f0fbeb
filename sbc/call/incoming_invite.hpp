#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "sbc/call/envelope.hpp"
#include "sip/dialog/reliable_provisional.hpp"

namespace varco::sbc {

class Leg;

// Our responses to the caller's first INVITE, reliable where it can take that (RFC 3262), whatever the callee does.
// One early dialog carries one answer (RFC 3261 §13.2.1), so a different answer comes under a new tag.
class IncomingInvite {
 public:
  // Provisional responses that wait for the PRACK of one before them. Past it, the latest replaces the one before it.
  static constexpr std::size_t max_waiting = 16;

  IncomingInvite(Leg& leg, sip::ServerTransaction& transaction);

  void trying();
  // A provisional response or the 2xx. With the 2xx sent, the call is answered.
  void pass_on(Outbound response);
  void refuse(policies::Content failure);
  void on_prack(sip::ServerTransaction& transaction, const Inbound& prack);

  // For an INVITE without an offer: only the 2xx carries SDP, and so no response is reliable (RFC 3262 §5). False if
  // the caller requires reliable ones.
  bool offer_in_success();

  // The answer to give next, if the response that is sent next has none.
  void change_answer(std::string sdp);
  // RFC 3311 §5.1: an UPDATE may carry an offer once the first answer has come reliably.
  bool answered_reliably() const { return reliable_ && !answer_.empty(); }
  bool awaits_prack() const { return sender_.awaits_prack() || !waiting_.empty(); }

 private:
  void send_waiting();
  void send_next(Outbound response);

  Leg& leg_;
  sip::ServerTransaction& transaction_;
  bool reliable_;
  bool offer_in_success_ = false;
  bool unacknowledged_sdp_ = false;
  sip::ReliableSender sender_;
  std::vector<Outbound> waiting_;
  std::string answer_;  // given under the present tag
  std::string next_answer_;
};

}  // namespace varco::sbc
