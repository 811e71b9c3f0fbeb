#pragma once

#include <cstdint>

#include "policies/crossing/crossing.hpp"
#include "sip/timer/timer.hpp"
#include "sip/transaction/client_transaction.hpp"

namespace varco::sbc {

class Call;

// An UPDATE or re-INVITE of our own that has to reach one side, and so is sent again after glare or a passing refusal.
class OwnUpdate {
 public:
  static constexpr int max_attempts = 8;

  OwnUpdate(Call& call, policies::Side to);

  // Such as an emergency caller's new location. It takes the place of any that has not got through.
  void deliver(policies::Content content);
  // Offers the session in force, to a side that may believe in another or still owes its answer.
  void restate_session();

 private:
  void begin();
  void send();
  void on_outcome(const sip::Outcome& outcome, bool by_update);

  Call& call_;
  policies::Side to_;
  policies::Content content_;
  bool with_offer_ = false;
  int attempts_ = 0;
  std::uint32_t serial_ = 0;  // tells the outcome of the latest request from those of earlier ones
  sip::Timer retry_;
};

}  // namespace varco::sbc
