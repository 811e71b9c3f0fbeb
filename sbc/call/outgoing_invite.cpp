#include "sbc/call/outgoing_invite.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "sbc/call/call.hpp"
#include "sbc/call/capabilities.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/call/setup.hpp"
#include "sip/dialog/reliable_provisional.hpp"

namespace varco::sbc {
namespace {

constexpr int max_interval_retries = 3;  // each proxy on the way may raise it once

}  // namespace

OutgoingInvite::OutgoingInvite(Leg& leg, Outbound invite, std::uint32_t max_forwards)
    : leg_(leg), invite_(std::move(invite)), max_forwards_(max_forwards), request_uri_(leg.dialog().remote.target) {
  send();
}

void OutgoingInvite::send() {
  // The transaction outlives this object: an early leg is the only one that the set-up still listens to.
  branch_ = leg_.send_first_invite(invite_, max_forwards_, [leg = &leg_](const sip::Outcome& outcome) {
    Call& call = leg->call();
    if (leg->phase() == Leg::Phase::early) return call.setup()->on_outcome(outcome);
    if (!outcome.success()) return;
    const policies::Cause why = call.summary().cause.value != 0 ? call.summary().cause : cause::normal_clearing;
    leg->dismiss(*outcome.response, policies::own_bye(party_of(leg->peer()), why));
  });
}

bool OutgoingInvite::digest(const sip::Outcome& outcome) {
  if (outcome.response == nullptr) return true;
  const sip::Message& response = *outcome.response;
  if (outcome.status == 199) {  // RFC 6228: one of the callee's early dialogs ends, and the caller's goes on
    if (digest_provisional(response)) leave_fork();
    return false;
  }
  if (outcome.provisional()) return outcome.status > 100 && digest_provisional(response);

  if (outcome.success() && response.via().branch != branch_) {  // to an INVITE that another fork refused with 422
    leg_.dismiss(response, policies::own_bye(party_of(leg_.peer()), cause::normal_clearing));
    return false;
  }
  if (outcome.success()) {
    if (!join_fork(response)) forks_[current_] = {};  // the dialog that counts takes the place of an early one
    sip::learn_from_response(leg_.dialog().remote, response);
    sip::accept_session_timer(leg_.state().session_timer, response);
    leg_.confirm();
    leg_.acknowledge(response);
    return true;
  }
  if (outcome.status != 422 || ++retries_ > max_interval_retries ||
      !sip::raise_session_timer(leg_.state().session_timer, session_timer_limits(leg_.peer()), response)) {
    return true;
  }
  forks_.clear();
  leg_.dialog().remote = {.target = request_uri_};
  send();
  return false;
}

bool OutgoingInvite::digest_provisional(const sip::Message& response) {
  if (!join_fork(response)) return false;
  const auto rseq = sip::reliable_sequence(response);
  if (!rseq || response.to().tag.empty()) return true;

  Fork& fork = forks_[current_];
  if (fork.rseq && *rseq != *fork.rseq + 1) return false;  // RFC 3262 §4: a repeat, or one that has to come again
  fork.rseq = rseq;
  leg_.send_request("PRACK", {{.headers = {{"RAck", fmt::format("{} {} INVITE", *rseq, response.cseq().number)}}}});
  return true;
}

bool OutgoingInvite::join_fork(const sip::Message& response) {
  if (enter_fork(response.to().tag)) return true;
  if (forks_.size() == sip::ClientTransaction::max_forks) return false;
  sip::RemoteEnd& remote = leg_.dialog().remote;
  if (!forks_.empty()) forks_[current_].remote = std::move(remote);
  current_ = forks_.size();
  forks_.emplace_back();
  remote = {.target = request_uri_};
  sip::learn_from_response(remote, response);
  return true;
}

void OutgoingInvite::leave_fork() {
  forks_[current_].ended = true;
  const auto live = std::ranges::find(forks_, false, &Fork::ended);
  if (live != forks_.end()) enter_fork(std::string(live->remote.tag));
}

// The remote end of the current fork is in the leg's dialog, and those of the others in `forks_`.
bool OutgoingInvite::enter_fork(std::string_view tag) {
  sip::RemoteEnd& remote = leg_.dialog().remote;
  if (!forks_.empty() && remote.tag == tag) return true;
  for (std::size_t i = 0; i < forks_.size(); ++i) {
    if (i == current_ || forks_[i].remote.tag != tag) continue;
    forks_[current_].remote = std::exchange(remote, std::move(forks_[i].remote));
    current_ = i;
    return true;
  }
  return false;
}

void OutgoingInvite::abandon(policies::Content cancel, policies::Content bye) {
  if (leg_.phase() == Leg::Phase::confirmed) return leg_.hang_up(std::move(bye));
  leg_.close();
  leg_.cancel(branch_, std::move(cancel));
}

}  // namespace varco::sbc
