#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sbc/call/envelope.hpp"
#include "sip/dialog/dialog.hpp"
#include "sip/transaction/client_transaction.hpp"

namespace varco::sbc {

class Leg;

// Our first INVITE to one address of one peer, with its early dialogs and their PRACKs. The leg's dialog is that of
// the fork that was last heard from.
class OutgoingInvite {
 public:
  struct Fork {
    sip::RemoteEnd remote;
    std::optional<std::uint32_t> rseq;
    std::string sdp;  // its latest
    bool answered_reliably = false;
    bool ended = false;
    bool updated = false;  // since then, SDP in its responses to the INVITE is stale (RFC 6337 §3.1.1)
  };

  OutgoingInvite(Leg& leg, Outbound invite, std::uint32_t max_forwards);

  Leg& leg() const { return leg_; }
  // Null before the first response with a tag.
  Fork* fork() { return forks_.empty() ? nullptr : &forks_[current_]; }

  // Does what SIP itself asks for. False if nothing is left for the call: 100, 199, a repeat, a 422 that was retried.
  bool digest(const sip::Outcome& outcome);
  bool enter_fork(std::string_view tag);
  // Ends it with CANCEL or with BYE, whichever it has come to.
  void abandon(policies::Content cancel, policies::Content bye);

 private:
  void send();
  bool digest_provisional(const sip::Message& response);
  bool join_fork(const sip::Message& response);
  void leave_fork();

  Leg& leg_;
  Outbound invite_;
  std::uint32_t max_forwards_;
  std::string request_uri_;
  std::string branch_;
  std::vector<Fork> forks_;
  std::size_t current_ = 0;
  int retries_ = 0;
};

}  // namespace varco::sbc
