#include "sip/transaction/server_transaction.hpp"

#include <cassert>
#include <utility>

#include "sip/transaction/timing.hpp"
#include "sip/transaction/transactions.hpp"

namespace varco::sip {
namespace {

// With the Call-ID and the CSeq number, this matches as RFC 3261 §17.2.3 does for old and new branches alike.
std::string server_key(const Message& request) {
  const Via& via = request.via();
  std::string key;
  key.reserve(via.branch.size() + via.sent_by.size() + request.from().tag.size() + 2);
  return key.append(via.branch).append(" ").append(via.sent_by).append(" ").append(request.from().tag);
}

}  // namespace

ServerTransaction::ServerTransaction(Transactions& owner, Message request, const Path& arrival)
    : owner_(owner),
      request_(std::make_unique<Message>(std::move(request))),
      arrival_(arrival),
      key_(server_key(*request_)),
      cseq_(request_->cseq().number),
      method_(request_->method()),
      response_(owner.timers(), owner.network()),
      end_(owner.timers()) {}

Writer ServerTransaction::start_response(int status, std::string_view to_tag, std::string_view reason) const {
  return Writer::response(*request_, arrival_, status, reason, to_tag);
}

void ServerTransaction::respond(int status, std::string response) {
  assert(pending());
  if (status >= 200 && method_ != Method::invite) response.shrink_to_fit();  // it is kept for 32 s
  response_.send(response_path(*request_, arrival_), std::move(response));
  if (status < 200) return;

  request_.reset();
  const bool reliable = arrival_.transport != Transport::udp;
  if (method_ != Method::invite) {
    state_ = State::completed;
    end_after(reliable ? Duration{} : timing::timeout);  // timer J
    return;
  }
  state_ = status < 300 ? State::accepted : State::completed;
  if (state_ == State::accepted || !reliable) response_.repeat(timing::t1, timing::t2);  // timer G
  end_after(timing::timeout);                                                            // timer H or L
}

bool ServerTransaction::shares_branch_with(const Message& request) const {
  return request.cseq().number == cseq_ && server_key(request) == key_;
}

void ServerTransaction::on_repeated_request() {
  if (state_ == State::proceeding || state_ == State::completed) response_.send_again();
}

bool ServerTransaction::on_ack() {
  if (state_ == State::proceeding || state_ == State::confirmed) return false;
  const bool for_success = std::exchange(state_, State::confirmed) == State::accepted;
  response_.forget();
  if (!for_success) end_after(arrival_.transport == Transport::udp ? timing::t4 : Duration{});  // timer I
  return for_success;
}

void ServerTransaction::end_after(Duration delay) {
  end_.start(delay, [this] {
    if (std::exchange(state_, State::confirmed) == State::accepted && unacknowledged_) unacknowledged_();
    owner_.remove(*this);
  });
}

}  // namespace varco::sip
