#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "sbc/call/envelope.hpp"
#include "sbc/call/saved_call.hpp"
#include "sbc/call/supervisor.hpp"
#include "sbc/media/media_settings.hpp"
#include "sip/transaction/transactions.hpp"

namespace varco::sbc {

class Call;
struct Peer;

// One dialog with one peer: its transactions, and the headers of its hop. What a message means is the call's business.
class Leg final : private sip::Network {
 public:
  using Side = policies::Side;
  enum class Phase : std::uint8_t { early, confirmed, closed };

  // Past this many, within the 32 s that a transaction can last, a request is refused without one.
  static constexpr std::size_t max_transactions = 512;

  Leg(Call& call, Side side, const Peer& peer, LegState state);
  ~Leg() override;

  Call& call() const { return call_; }
  Side side() const { return side_; }
  const Peer& peer() const { return peer_; }
  Phase phase() const { return phase_; }
  LegState& state() { return state_; }
  sip::Dialog& dialog() { return state_.dialog; }
  sip::Transactions& transactions() { return transactions_; }
  MediaSide media_side() const;

  // Whether this message, which has our Call-ID, is for this leg.
  bool claims(const sip::Message& message, const sip::Path& path) const;
  void receive(sip::Message message, const sip::Path& path);
  void on_transport_error(const sip::Path& path);

  // These give the branch of the transaction.
  std::string send_first_invite(Outbound invite, std::uint32_t max_forwards, sip::OutcomeHandler handler);
  std::string send_request(std::string_view method, Outbound request, sip::OutcomeHandler handler = {});
  std::string send_request(const sip::RemoteEnd& to, std::string_view method, Outbound request,
                           sip::OutcomeHandler handler = {});
  void cancel(std::string_view branch, policies::Content cancel);

  // `success` is a 2xx to an INVITE of ours.
  void acknowledge(const sip::Message& success, std::string sdp = {});
  // Ends the dialog that an unwanted 2xx to the first INVITE has made (RFC 3261 §13.2.2.4).
  void dismiss(const sip::Message& success, policies::Content bye);

  void reply(sip::ServerTransaction& transaction, Outbound response);
  void refuse(sip::ServerTransaction& transaction, int status, policies::Cause cause);
  // For a response that needs more headers before `finish_message`.
  sip::Writer start_reply(sip::ServerTransaction& transaction, int status);

  // Gives the early dialog with the caller a new tag, as a fork would. The old ones still take their PRACK.
  void fork();
  void confirm();
  void resume_supervision() { supervisor_.resume(); }
  // Sends BYE, once any 2xx of ours is acknowledged (RFC 3261 §15).
  void hang_up(policies::Content bye);
  // The dialog is over without a BYE of ours.
  void close();

 private:
  void send(const sip::Path& path, std::string_view message) override;

  bool has_our_tag(const sip::Message& request) const;
  void receive_ack(const sip::Message& ack);
  void receive_cancel(sip::Message cancel, const sip::Path& path);
  void receive_in_dialog(sip::ServerTransaction& transaction);
  void on_ack_settled();

  sip::Path path_to(const sip::RemoteEnd& remote) const;
  std::string start(sip::Method method, sip::Writer& writer, std::string branch, Outbound request, sip::Path path,
                    sip::OutcomeHandler handler);
  void acknowledge(const sip::RemoteEnd& to, const sip::Message& success, std::string sdp);

  Call& call_;
  const Peer& peer_;
  Side side_;
  Phase phase_ = Phase::early;
  std::uint16_t forks_ = 0;
  LegState state_;
  sip::Transactions transactions_;
  Supervisor supervisor_;
  std::unique_ptr<policies::Content> deferred_bye_;
};

}  // namespace varco::sbc
