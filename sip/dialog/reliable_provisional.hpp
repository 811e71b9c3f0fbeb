#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "sip/message/message.hpp"
#include "sip/message/writer.hpp"
#include "sip/transaction/repeater.hpp"
#include "sip/transaction/server_transaction.hpp"

// RFC 3262.
namespace varco::sip {

bool supports_reliable_provisionals(const Message& invite);

// The RSeq of a provisional response that wants a PRACK.
std::optional<std::uint32_t> reliable_sequence(const Message& response);

// §3: sends the reliable provisional responses of one INVITE, one at a time.
class ReliableSender {
 public:
  ReliableSender(TimerQueue& timers, Network& network, std::uint32_t first_rseq);

  bool awaits_prack() const { return give_up_.running(); }

  // Adds Require and RSeq to the next response, which then goes to `send`.
  void mark(Writer& response);
  void send(ServerTransaction& invite, int status, std::string response, std::function<void()> never_acknowledged);

  // Whether `prack` is for the response that awaits one.
  bool on_prack(const Message& prack);
  // A final response was sent: nothing is repeated any more, but the PRACK still matches.
  void stop();

 private:
  Repeater response_;
  Timer give_up_;
  std::uint32_t next_rseq_;
  std::uint32_t invite_cseq_ = 0;
  bool unacknowledged_ = false;
};

}  // namespace varco::sip
