// What a leg sends. What it receives is in leg_input.cpp.
#include "sbc/call/leg.hpp"

#include <algorithm>
#include <utility>

#include "sbc/call/call.hpp"
#include "sbc/call/capabilities.hpp"
#include "sbc/call/observer.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/config/config.hpp"
#include "sip/transaction/via.hpp"

namespace varco::sbc {
namespace {

constexpr std::size_t largest_datagram = 1300;  // RFC 3261 §18.1.1

bool refreshes_session(sip::Method method) { return method == sip::Method::invite || method == sip::Method::update; }

}  // namespace

Leg::Leg(Call& call, Side side, const Peer& peer, LegState state)
    : call_(call),
      peer_(peer),
      side_(side),
      state_(std::move(state)),
      transactions_(call.environment().timers, *this, [this] { call_.review_later(); }),
      supervisor_(*this, call.environment().timers) {
  call_.environment().registry.add(*this);
}

Leg::~Leg() { call_.environment().registry.remove(*this); }

MediaSide Leg::media_side() const { return peer_.media_side(state_.path.remote.address); }

void Leg::send(const sip::Path& path, std::string_view message) {
  const Services& services = call_.environment().services;
  services.network.send(path, message);
  services.observer.message(Observer::Direction::sent, path, peer_.name, message, &call_.summary());
}

// Only a peer's own addresses get messages. A route or target that names another is left for the peer to reach.
sip::Path Leg::path_to(const sip::RemoteEnd& remote) const {
  sip::Path path = state_.path;
  if (const auto hop = sip::next_hop(remote); hop && peer_.has_address(hop->address)) {
    const std::uint16_t usual_port = path.transport == sip::Transport::tls ? 5061 : 5060;
    path.remote = {hop->address, hop->port != 0 ? hop->port : usual_port};
  }
  return path;
}

std::string Leg::start(sip::Method method, sip::Writer& writer, std::string branch, Outbound request, sip::Path path,
                       sip::OutcomeHandler handler) {
  sip::OutgoingRequest outgoing{method, branch, finish_message(writer, std::move(request)), path};
  if (path.transport != sip::Transport::udp) {
    // The dialog's own connection is probably open, and a firewall may allow no other.
    if (path.remote.address == state_.path.remote.address) outgoing.path = state_.path;
    if (!dialog().remote.tag.empty()) outgoing.fallback = path;
  } else if (peer_.call.tcp_for_large_messages && outgoing.bytes.size() > largest_datagram) {
    outgoing.fallback = path;
    outgoing.path.transport = sip::Transport::tcp;
    sip::set_via_transport(outgoing.bytes, sip::Transport::tcp);
  }
  transactions_.send(std::move(outgoing), std::move(handler));
  return branch;
}

std::string Leg::send_first_invite(Outbound invite, std::uint32_t max_forwards, sip::OutcomeHandler handler) {
  std::string branch = call_.environment().ids.branch();
  const sip::RequestLine line{"INVITE", ++dialog().local_cseq, branch, max_forwards};
  sip::Writer writer = sip::start_request(dialog(), dialog().remote, line, state_.path);
  sip::write_contact(writer, state_.path);
  writer.header("Allow", policies::allowed_methods(peer_.crossing));
  writer.header("Supported", peer_.call.prack ? "100rel, timer" : "timer");
  sip::ask_session_timer(state_.session_timer, session_timer_limits(peer_), writer);
  return start(sip::Method::invite, writer, std::move(branch), std::move(invite), state_.path, std::move(handler));
}

std::string Leg::send_request(std::string_view method, Outbound request, sip::OutcomeHandler handler) {
  return send_request(dialog().remote, method, std::move(request), std::move(handler));
}

std::string Leg::send_request(const sip::RemoteEnd& to, std::string_view method, Outbound request,
                              sip::OutcomeHandler handler) {
  std::string branch = call_.environment().ids.branch();
  const sip::Path path = path_to(to);
  const sip::Method kind = sip::method_named(method);
  sip::Writer writer = sip::start_request(dialog(), to, {method, ++dialog().local_cseq, branch}, path);
  if (refreshes_session(kind)) sip::write_contact(writer, state_.path);
  if (refreshes_session(kind) && phase_ == Phase::confirmed) {
    writer.header("Supported", "timer");
    if (state_.session_timer.interval.count() != 0) {
      sip::ask_session_timer(state_.session_timer, session_timer_limits(peer_), writer);
    }
    handler = [this, inner = std::move(handler)](const sip::Outcome& outcome) {
      if (phase_ == Phase::confirmed) supervisor_.on_refresh_outcome(outcome);
      if (inner) inner(outcome);
    };
  }
  call_.changed();
  return start(kind, writer, std::move(branch), std::move(request), path, std::move(handler));
}

void Leg::cancel(std::string_view branch, policies::Content cancel) {
  if (auto* invite = transactions_.client(branch, sip::Method::invite)) invite->cancel(std::move(cancel.headers));
}

void Leg::acknowledge(const sip::Message& success, std::string sdp) {
  acknowledge(dialog().remote, success, std::move(sdp));
}

void Leg::acknowledge(const sip::RemoteEnd& to, const sip::Message& success, std::string sdp) {
  const std::string branch = call_.environment().ids.branch();
  sip::Path path = path_to(to);
  if (path.transport != sip::Transport::udp && path.remote.address == state_.path.remote.address) path = state_.path;
  sip::Writer writer = sip::start_request(dialog(), to, {"ACK", success.cseq().number, branch}, path);
  std::string ack = finish_message(writer, {{}, std::move(sdp)});
  if (auto* invite = transactions_.client(success.via().branch, sip::Method::invite)) {
    invite->acknowledge(success.to().tag, path, std::move(ack));
  } else {
    send(path, ack);
  }
}

void Leg::dismiss(const sip::Message& success, policies::Content bye) {
  sip::RemoteEnd unwanted{.target = dialog().remote.target};
  sip::learn_from_response(unwanted, success);
  acknowledge(unwanted, success, {});
  send_request(unwanted, "BYE", {std::move(bye)});
}

sip::Writer Leg::start_reply(sip::ServerTransaction& transaction, int status) {
  sip::Writer writer = transaction.start_response(status, status == 100 ? "" : std::string_view(dialog().local_tag));
  if (status == 100 || status >= 300 || !refreshes_session(transaction.method())) return writer;

  const sip::Message& request = transaction.request();
  sip::write_contact(writer, state_.path);
  if (request.to().tag.empty()) {
    writer.copy(request, "Record-Route").header("Allow", policies::allowed_methods(peer_.crossing));
  } else if (status >= 200) {
    sip::refresh_target(dialog().remote, request);  // RFC 6141 §4.6: a refused request changes nothing
    call_.changed();
  }
  if (status >= 200 && phase_ == Phase::confirmed) {
    sip::answer_session_timer(state_.session_timer, request, session_timer_limits(peer_), writer);
    supervisor_.restart();
  }
  return writer;
}

void Leg::reply(sip::ServerTransaction& transaction, Outbound response) {
  const int status = response.content.status;
  if (transaction.method() == sip::Method::invite && status >= 200 && status < 300) {
    transaction.if_unacknowledged([this] {
      call_.release(refusal(408, cause::timer_expiry, "RFC 3261 13.3.1.4", peer_.name + " never acknowledged our 200"));
      on_ack_settled();
    });
  }
  sip::Writer writer = start_reply(transaction, status);
  transaction.respond(status, finish_message(writer, std::move(response)));
}

void Leg::refuse(sip::ServerTransaction& transaction, int status, policies::Cause cause) {
  policies::Content content = failure(peer_, status, cause);
  if (status == 500 && cause == cause::wrong_state) {  // RFC 3261 §14.2, RFC 3311 §5.2
    content.headers.push_back({"Retry-After", std::to_string(call_.environment().ids.between(0, 10))});
  }
  reply(transaction, {std::move(content)});
}

void Leg::fork() {
  std::string& tag = dialog().local_tag;
  tag = tag.substr(0, tag.find('-')) + "-" + std::to_string(++forks_);
  dialog().remote.cseq.reset();  // RFC 3261 §12.1.2: the caller counts on from its INVITE in each dialog
}

void Leg::confirm() {
  phase_ = Phase::confirmed;
  supervisor_.restart();
}

void Leg::hang_up(policies::Content bye) {
  close();
  deferred_bye_ = std::make_unique<policies::Content>(std::move(bye));
  on_ack_settled();
}

void Leg::on_ack_settled() {
  if (!deferred_bye_ || transactions_.awaiting_ack() != nullptr) return;
  send_request("BYE", {std::move(*std::exchange(deferred_bye_, nullptr))});
}

void Leg::close() {
  phase_ = Phase::closed;
  supervisor_.stop();
  deferred_bye_.reset();
  // RFC 3261 §15.1.2. The call answers a first INVITE itself.
  for (sip::ServerTransaction* transaction : transactions_.pending_servers()) {
    if (!transaction->request().to().tag.empty()) refuse(*transaction, 487, cause::normal_unspecified);
  }
}

}  // namespace varco::sbc
