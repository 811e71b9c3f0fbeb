#include "sip/transaction/client_transaction.hpp"

#include <algorithm>
#include <utility>

#include "sip/message/writer.hpp"
#include "sip/transaction/timing.hpp"
#include "sip/transaction/transactions.hpp"
#include "sip/transaction/via.hpp"

namespace varco::sip {

ClientTransaction::ClientTransaction(Transactions& owner, OutgoingRequest request, OutcomeHandler handler)
    : owner_(owner),
      method_(request.method),
      branch_(std::move(request.branch)),
      fallback_(request.fallback),
      handler_(std::move(handler)),
      request_(owner.timers(), owner.network()),
      end_(owner.timers()) {
  transmit(request.path, std::move(request.bytes));
  end_.start(timing::timeout, [this] { fail(408); });  // timer B or F
}

void ClientTransaction::transmit(const Path& path, std::string bytes) {
  request_.send(path, std::move(bytes));
  if (path.transport != Transport::udp) return;
  request_.repeat(timing::t1, method_ == Method::invite ? timing::timeout : timing::t2);  // timer A or E
}

void ClientTransaction::on_response(const Message& response) {
  if (response.status() < 200) {
    if (pending()) on_provisional(response);
  } else if (method_ == Method::invite && response.status() < 300) {
    on_invite_success(response);
  } else if (pending()) {
    on_final(response);
  } else if (state_ == State::completed) {
    request_.send_again();
  }
}

void ClientTransaction::on_provisional(const Message& response) {
  if (std::exchange(state_, State::proceeding) == State::trying) {
    if (method_ == Method::invite) {
      request_.stop();
      end_.stop();
      if (cancel_) send_cancel();
    } else if (request_.path().transport == Transport::udp) {
      request_.repeat(timing::t2, timing::t2);
    }
  }
  if (handler_) handler_({response.status(), &response});
}

// RFC 3261 §16.7: a forking proxy forwards a 2xx even after a failure, and that dialog has to be ended too.
void ClientTransaction::on_invite_success(const Message& response) {
  if (pending()) {
    state_ = State::accepted;
    request_.forget();
    end_after(timing::timeout);  // timer M
  }
  const auto known = std::ranges::find(acceptances_, response.to().tag, &Acceptance::to_tag);
  if (known != acceptances_.end()) {
    if (!known->ack.empty()) owner_.network().send(known->path, known->ack);
  } else if (acceptances_.size() < max_forks) {
    acceptances_.push_back({.to_tag = std::string(response.to().tag)});
    if (handler_) handler_({response.status(), &response});
  }
}

void ClientTransaction::acknowledge(std::string_view to_tag, const Path& path, std::string ack) {
  owner_.network().send(path, ack);
  const auto known = std::ranges::find(acceptances_, to_tag, &Acceptance::to_tag);
  if (known == acceptances_.end()) return;
  known->path = path;
  known->ack = std::move(ack);
  known->ack.shrink_to_fit();  // it is kept for 32 s
}

void ClientTransaction::on_final(const Message& response) {
  state_ = State::completed;
  const bool reliable = request_.path().transport != Transport::udp;
  if (method_ == Method::invite) {
    request_.send(request_.path(), companion_request(Method::ack, &response, {}));
    end_after(reliable ? Duration{} : timing::timeout);  // timer D
  } else {
    request_.forget();
    end_after(reliable ? Duration{} : timing::t4);  // timer K
  }
  if (handler_) handler_({response.status(), &response});
}

void ClientTransaction::on_transport_error(const Path& path) {
  // Once a peer has answered, the rest may come on a new connection (RFC 3261 §18.2.2).
  if (state_ != State::trying || path != request_.path()) return;
  if (const auto fallback = std::exchange(fallback_, std::nullopt)) {
    std::string bytes = request_.message();
    set_via_transport(bytes, fallback->transport);
    transmit(*fallback, std::move(bytes));
  } else {
    fail(503);
  }
}

void ClientTransaction::cancel(std::vector<Header> headers) {
  if (!pending() || cancel_) return;
  cancel_ = std::move(headers);
  if (state_ == State::proceeding) send_cancel();
}

void ClientTransaction::send_cancel() {
  owner_.send({Method::cancel, branch_, companion_request(Method::cancel, nullptr, *cancel_), request_.path()}, {});
  end_.start(timing::timeout, [this] { fail(408); });
}

// The CANCEL of our INVITE (RFC 3261 §9.1), or the ACK of its failure (§17.1.1.3).
std::string ClientTransaction::companion_request(Method method, const Message* response,
                                                 const std::vector<Header>& headers) const {
  const auto invite = parse(request_.message());
  if (!invite) return {};  // past the parser's limits, so no peer can have answered it
  return Writer::request(method, invite->request_uri())
      .header("Via", invite->via().value)
      .copy(*invite, "Route")
      .header("Max-Forwards", 70U)
      .header("From", invite->from().value)
      .header("To", (response != nullptr ? *response : *invite).to().value)
      .header("Call-ID", invite->call_id())
      .cseq(invite->cseq().number, method)
      .headers(headers)
      .finish();
}

void ClientTransaction::fail(int status) {
  state_ = State::completed;
  request_.forget();
  end_after({});
  if (handler_) handler_({status, nullptr});
}

void ClientTransaction::end_after(Duration delay) {
  end_.start(delay, [this] { owner_.remove(*this); });
}

}  // namespace varco::sip
