#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "policies/routing/route.hpp"
#include "sbc/admission/admission.hpp"
#include "sbc/call/capabilities.hpp"
#include "sbc/call/incoming_invite.hpp"
#include "sbc/call/outgoing_invite.hpp"
#include "sbc/call/targets.hpp"
#include "sbc/media/media_settings.hpp"

namespace varco::sbc {

class Call;

// Takes a call from its first INVITE to the answer: screening and the choice of a callee (setup_routing.cpp), then
// what the two sides say to each other (setup.cpp).
class Setup {
 public:
  Setup(Call& call, sip::ServerTransaction& invite);

  void screen();

  IncomingInvite& caller() { return caller_; }
  OutgoingInvite& callee() { return *callee_; }

  void on_outcome(const sip::Outcome& outcome);
  void on_prack(sip::ServerTransaction& transaction, const Inbound& prack);
  void on_cancel(const Inbound& cancel);
  void on_early_bye(Leg& from, policies::Crossed& bye);

  // An offer in an early UPDATE. If the other side cannot be sent one, `begin_update` is false, and `absorb_update`
  // moves the media and gives the answer.
  bool caller_may_offer() const { return caller_.answered_reliably() && media_fork_; }
  bool begin_update(policies::Side from);
  policies::Decision<std::string> absorb_update(policies::Side from, std::string_view sdp);
  // It has been answered, by the other side or by us.
  void on_updated(bool callee_took_part);
  // What the caller has said since its INVITE, such as a new location, is for every later callee too.
  void keep_news(const Inbound& update) { news_ = update; }

  void refuse_caller(policies::Content failure);
  void leave_callee(policies::Cause cause);

 private:
  std::optional<Objection> object();
  policies::Routing find_route();
  void check_roaming(const policies::GlobalNumber& number);
  policies::Decision<void> admit();
  Attempt attempt(std::uint32_t kbps) const;
  void try_next();
  policies::Decision<void> try_remaining(std::string_view why);
  policies::Decision<void> try_destination(const Destination& destination, std::string_view why);
  policies::Decision<void> take_place_at(const Peer& peer);
  policies::Decision<std::string> offer_for(const MediaSide& callee);
  policies::Decision<std::string> first_offer(policies::Findings& findings);
  void start_timers(const Peer& peer);
  void watch_silence(sip::Duration patience);
  bool reserve_alternative();

  void on_progress(const Inbound& response);
  void on_failure(const sip::Outcome& outcome);
  policies::Decision<std::string> follow_answer(const Inbound& response);
  policies::Decision<std::string> apply_answer(std::string_view sdp);
  void caller_gave_up(policies::Cause cause);

  Call& call_;
  Inbound invite_;
  std::optional<Inbound> news_;
  IncomingInvite caller_;
  std::optional<OutgoingInvite> callee_;
  policies::Routing routing_;
  std::vector<Destination> destinations_;
  std::size_t next_destination_ = 0;
  bool media_open_ = false;
  bool first_offer_superseded_ = false;
  std::optional<std::string> media_fork_;  // the tag of the fork that the relay follows
  std::string answer_;                     // for the caller, from that fork, until an UPDATE outdates it
  sip::Timer silence_;
  sip::Timer ringing_;
  std::shared_ptr<Setup*> self_;  // lets the roaming check outlive us
};

}  // namespace varco::sbc
