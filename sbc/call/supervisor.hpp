#pragma once

#include "sip/timer/timer.hpp"
#include "sip/transaction/client_transaction.hpp"

namespace varco::sbc {

class Leg;

// RFC 3261 §14.1: how long to wait after a 491. We own the Call-ID of the callee's leg.
sip::Duration glare_delay(const Leg& leg);

// Finds out whether the peer of a confirmed leg still has the call: by the checks of ST 769 §7.7.1.1.1 and by the
// session timer of RFC 4028. Releases the call if not.
class Supervisor {
 public:
  Supervisor(Leg& leg, sip::TimerQueue& timers) : leg_(leg), check_(timers), session_(timers) {}

  // The session was set up or refreshed.
  void restart();
  // The same where the time of the last refresh is not known, and many calls start together.
  void resume();
  // The peer's own check will do for ours.
  void seen_alive();
  void stop();

  // Of every INVITE and UPDATE that the leg sends.
  void on_refresh_outcome(const sip::Outcome& outcome);

 private:
  void check();
  void on_check_outcome(const sip::Outcome& outcome, bool by_update);
  void refresh();
  void on_own_refresh_outcome(const sip::Outcome& outcome);
  bool spared_once(const sip::Outcome& outcome);
  void give_up(std::string_view rule, std::string_view request, const sip::Outcome& outcome);

  Leg& leg_;
  sip::Timer check_;
  sip::Timer session_;
  bool connection_failed_ = false;
};

}  // namespace varco::sbc
