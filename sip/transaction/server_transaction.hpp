#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "sip/message/message.hpp"
#include "sip/message/writer.hpp"
#include "sip/transaction/repeater.hpp"

namespace varco::sip {

class Transactions;

// RFC 3261 §17.2 with RFC 6026 §7.1. It lives at least until it is given a final response. It also repeats a 2xx to
// INVITE until the ACK, which RFC 3261 §13.3.1.4 leaves to the layer above.
class ServerTransaction {
 public:
  ServerTransaction(Transactions& owner, Message request, const Path& arrival);

  // These two need a transaction that has no final response yet.
  const Message& request() const { return *request_; }
  Writer start_response(int status, std::string_view to_tag, std::string_view reason = {}) const;

  void respond(int status, std::string response);

  Method method() const { return method_; }
  const Path& arrival() const { return arrival_; }
  bool pending() const { return state_ == State::proceeding; }
  bool awaits_ack() const { return state_ == State::accepted; }
  std::uint32_t cseq() const { return cseq_; }

  // Whether `request` is ours again, or its CANCEL or failure ACK; the method is not compared.
  bool shares_branch_with(const Message& request) const;
  void on_repeated_request();
  // True if the ACK is the first for a 2xx, and so is for the layer above.
  bool on_ack();

  // Called if a 2xx to INVITE is never acknowledged.
  void if_unacknowledged(std::function<void()> action) { unacknowledged_ = std::move(action); }

 private:
  enum class State : std::uint8_t { proceeding, completed, accepted, confirmed };

  void end_after(Duration delay);

  Transactions& owner_;
  std::unique_ptr<Message> request_;  // until the final response
  Path arrival_;
  std::string key_;
  std::uint32_t cseq_;
  Method method_;
  State state_ = State::proceeding;
  Repeater response_;
  Timer end_;
  std::function<void()> unacknowledged_;
};

}  // namespace varco::sip
