#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "sbc/call/environment.hpp"
#include "sbc/call/leg.hpp"
#include "sbc/call/renegotiation.hpp"
#include "sbc/call/saved_call.hpp"
#include "sbc/media/media_session.hpp"

namespace varco::sbc {

class OwnUpdate;
class Setup;
struct Config;

// A call from its first INVITE to the end of its last transaction. It owns the legs and what the call holds, and ends
// them together. `Setup` takes it as far as the answer, and `Renegotiation` changes its session.
class Call {
 public:
  using Side = policies::Side;
  enum class Phase : std::uint8_t { screening, proceeding, answered, ended };

  Call(Environment& environment, std::shared_ptr<const Config> config);
  ~Call();

  void begin(const Peer& from, sip::Message invite, const sip::Path& path);
  // False if its peers or ports are gone. It then ends, on those legs that can still be reached.
  bool restore(SavedCall saved);
  // Gives back what the call holds, and sends nothing. An answered call goes on at another host, and gets no record
  // here. Destroy it next.
  void hand_over();

  // Called between events. False once nothing is left, and the call is to be destroyed.
  bool review();
  void review_later();
  // What `SavedCall` holds has changed.
  void changed();

  Environment& environment() const { return environment_; }
  const Config& config() const { return *config_; }
  Phase phase() const { return phase_; }
  bool active() const { return phase_ == Phase::proceeding || phase_ == Phase::answered; }
  CallState& state() { return state_; }
  const CallSummary& summary() const { return state_.summary; }
  Ticket& ticket(Side side) { return state_.tickets[static_cast<std::size_t>(side)]; }
  Leg& leg(Side side) const { return side == Side::caller ? *caller_ : *callees_.back(); }
  Setup* setup() const { return phase_ < Phase::answered ? setup_.get() : nullptr; }
  Renegotiation& renegotiation() { return renegotiation_; }
  OwnUpdate& own_update(Side to);
  MediaSession media() { return {state_.media, environment_.services.relay}; }
  policies::Parties parties() const;

  // From the legs.
  bool enter_dialog(Leg& leg, std::string_view remote_tag);
  void on_request(Leg& leg, sip::ServerTransaction& transaction, const Inbound& request);
  void on_cancel(Leg& leg, sip::ServerTransaction& invite, const Inbound& cancel);
  void on_ack(Leg& leg, const Inbound& ack);

  // For a message that cannot be refused: a body that cannot be read counts as none.
  Inbound take_apart(const Leg& from, const sip::Message& message);
  void note(const Leg& from, const policies::Findings& findings);
  // These note the sender's findings, and do what the message asks of the border itself.
  policies::Crossed cross_request(Leg& from, const Inbound& request);
  policies::Crossed cross_response(Leg& from, const Inbound& response, bool first_invite);
  // Of a re-INVITE or an UPDATE that was answered here: what it brings beside its SDP still goes on.
  void pass_remainder(Leg& from, const Inbound& request);
  // Makes the admission counts follow the media session.
  policies::Decision<void> settle_bandwidth();
  // The same where nothing can be refused any more: an answer needs no more than its offer was granted.
  void count_bandwidth() { static_cast<void>(settle_bandwidth()); }

  // The steps of its life, in order.
  Leg& add_callee(const Peer& peer, LegState state);
  void start();
  void answer();
  // By the border, at any time, on both legs.
  void release(const policies::Refusal& why, const std::vector<sip::Header>& for_the_caller = {});
  // Gives back what the call holds and reports it. The legs are closed already.
  void end(ReleasedBy by, policies::Cause cause, const policies::Refusal* why = nullptr);

 private:
  void on_bye(Leg& leg, sip::ServerTransaction& transaction, const Inbound& bye);
  void pass_isup_alone(Leg& from, const Inbound& request);
  void act_on(Leg& from, policies::Crossed& crossed);
  void watch();
  void watch_afresh();
  void check_media();

  Environment& environment_;
  std::shared_ptr<const Config> config_;
  CallState state_;
  Phase phase_ = Phase::screening;
  bool changed_ = false;
  bool review_due_ = false;
  std::unique_ptr<Leg> caller_;
  std::vector<std::unique_ptr<Leg>> callees_;  // the last is the one in use; those before it are finishing
  std::unique_ptr<Setup> setup_;
  Renegotiation renegotiation_;
  std::array<std::unique_ptr<OwnUpdate>, 2> own_updates_;  // by Side; few calls have one
  sip::Timer media_check_;
  sip::Timer longest_duration_;
};

}  // namespace varco::sbc
