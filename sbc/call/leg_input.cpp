// How a received message finds its transaction, and which ones reach the call.
#include <utility>

#include "sbc/call/call.hpp"
#include "sbc/call/capabilities.hpp"
#include "sbc/call/leg.hpp"
#include "sbc/call/observer.hpp"
#include "sbc/call/own_update.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/config/config.hpp"

namespace varco::sbc {

using sip::Method;

bool Leg::has_our_tag(const sip::Message& request) const {
  const auto before_fork = [](std::string_view tag) { return tag.substr(0, tag.find('-')); };
  return before_fork(request.to().tag) == before_fork(state_.dialog.local_tag);
}

bool Leg::claims(const sip::Message& message, const sip::Path& path) const {
  if (path.local.address != state_.path.local.address || !peer_.has_address(path.remote.address)) return false;
  if (state_.path.transport == sip::Transport::tls && path.transport != sip::Transport::tls) return false;
  if (message.is_response()) {
    if (transactions_.client(message.via().branch, message.method()) != nullptr) return true;
    return phase_ == Phase::confirmed && message.method() == Method::invite && message.status() / 100 == 2 &&
           message.from().tag == state_.dialog.local_tag && message.to().tag == state_.dialog.remote.tag;
  }
  if (!message.to().tag.empty()) return has_our_tag(message);
  const bool about_invite = message.method() == Method::cancel || message.method() == Method::ack;
  return transactions_.server(message, about_invite ? Method::invite : message.method()) != nullptr;
}

void Leg::receive(sip::Message message, const sip::Path& path) {
  const Services& services = call_.environment().services;
  services.observer.message(Observer::Direction::received, path, peer_.name, message.raw(), &call_.summary());

  const bool by_connection = path.transport != sip::Transport::udp && path.transport == state_.path.transport;
  if (message.is_response()) {
    // The dialog's connection may have closed, and the ACK has to take the one that the request fell back on.
    if (by_connection && path.remote.address == state_.path.remote.address) state_.path = path;
    if (auto* asked = transactions_.client(message.via().branch, message.method())) return asked->on_response(message);
    // The INVITE was an earlier process's. The peer may have agreed to an offer that is forgotten here.
    acknowledge(message);
    call_.own_update(side_).restate_session();
  } else if (message.method() == Method::ack) {
    receive_ack(message);
  } else if (auto* repeated = transactions_.server(message, message.method())) {
    repeated->on_repeated_request();
  } else if (transactions_.size() >= max_transactions && message.method() != Method::bye) {
    auto writer = sip::Writer::response(message, path, 503, "Too Many Requests In This Dialog", dialog().local_tag);
    send(sip::response_path(message, path), finish_message(writer, {failure(peer_, 503, cause::temporary_failure)}));
  } else if (message.method() == Method::cancel) {
    receive_cancel(std::move(message), path);
  } else {
    if (by_connection) state_.path = path;
    receive_in_dialog(transactions_.accept(std::move(message), path));
  }
}

void Leg::receive_ack(const sip::Message& ack) {
  sip::ServerTransaction* invite = transactions_.server(ack, Method::invite);
  if (invite == nullptr) invite = transactions_.invite_server(ack.cseq().number);
  // Without a transaction, the 200 was an earlier process's.
  if (invite == nullptr ? ack.body().empty() : !invite->on_ack()) return;
  if (phase_ == Phase::confirmed) call_.on_ack(*this, call_.take_apart(*this, ack));
  on_ack_settled();
}

void Leg::receive_cancel(sip::Message cancel, const sip::Path& path) {
  sip::ServerTransaction* invite = transactions_.server(cancel, Method::invite);
  const Inbound inbound = call_.take_apart(*this, cancel);
  sip::ServerTransaction& transaction = transactions_.accept(std::move(cancel), path);
  if (invite == nullptr) return refuse(transaction, 481, cause::invalid_call_reference);
  reply(transaction, plain_ok());
  if (invite->pending()) call_.on_cancel(*this, *invite, inbound);
}

void Leg::receive_in_dialog(sip::ServerTransaction& transaction) {
  const sip::Message request = transaction.request();
  const Method method = request.method();
  const bool current_tag = request.to().tag == dialog().local_tag || method == Method::prack;

  if (phase_ == Phase::closed && (method == Method::bye || method == Method::prack)) {
    // It crossed our own release.
    if (method == Method::bye && current_tag && request.from().tag == dialog().remote.tag) deferred_bye_.reset();
    return reply(transaction, method == Method::bye ? Outbound{policies::own_bye_answer(party_of(peer_))} : plain_ok());
  }
  if (phase_ == Phase::closed || !current_tag || !call_.enter_dialog(*this, request.from().tag)) {
    return refuse(transaction, 481, cause::invalid_call_reference);
  }
  // A PRACK or BYE that was overtaken on the way still means what it says, and refusing it would strand the call.
  const bool in_order = request.to().tag != dialog().local_tag || sip::advance_remote_cseq(dialog().remote, request);
  if (!in_order && method != Method::prack && method != Method::bye) {
    return refuse(transaction, 500, cause::wrong_state);
  }
  if (method == Method::bye) return call_.on_request(*this, transaction, call_.take_apart(*this, request));

  auto objection = object_to_method(peer_, request);
  if (!objection) objection = object_to_extensions(peer_, request);
  if (!objection && (method == Method::invite || method == Method::update) && !call_.summary().emergency) {
    objection = object_to_session_interval(peer_, request);
  }
  if (objection) return reply(transaction, {failure(peer_, *objection)});

  if (method == Method::options) {
    if (phase_ == Phase::confirmed) supervisor_.seen_alive();
    return reply(transaction, {capabilities(peer_)});
  }
  auto parts = sip::parse_body(request);
  if (!parts) {
    call_.note(*this, {{policies::Rule{"RFC 3261 7.4"}, std::string(parts.error().reason)}});
    return refuse(transaction, parts.error().status, cause::invalid_message);
  }
  call_.on_request(*this, transaction, {request, std::move(*parts)});
}

void Leg::on_transport_error(const sip::Path& path) {
  // Inside a dialog an ICMP error proves little: the peer may be restarting, and the request is repeated anyway.
  if (path.transport == sip::Transport::udp && !dialog().remote.tag.empty()) return;
  transactions_.on_transport_error(path);
}

}  // namespace varco::sbc
