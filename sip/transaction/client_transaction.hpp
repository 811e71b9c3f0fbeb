#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "sip/message/message.hpp"
#include "sip/transaction/repeater.hpp"

namespace varco::sip {

class Transactions;

// A response, or what stands for one (RFC 3261 §8.1.3.1): 408 for a timeout and 503 for a transport error.
struct Outcome {
  int status = 0;
  const Message* response = nullptr;

  bool provisional() const { return status < 200; }
  bool success() const { return status >= 200 && status < 300; }
};
using OutcomeHandler = std::function<void(const Outcome&)>;

struct OutgoingRequest {
  Method method = Method::unknown;
  std::string branch;
  std::string bytes;
  Path path;
  std::optional<Path> fallback;  // tried once if `path` fails before any response
};

// RFC 3261 §17.1 with RFC 6026 §7.2. Its handler gets every provisional response and one final outcome; for an INVITE,
// one 2xx from each fork.
class ClientTransaction {
 public:
  static constexpr std::size_t max_forks = 16;

  ClientTransaction(Transactions& owner, OutgoingRequest request, OutcomeHandler handler);

  Method method() const { return method_; }
  const std::string& branch() const { return branch_; }
  bool pending() const { return state_ == State::trying || state_ == State::proceeding; }

  // RFC 3261 §9.1: sent once there is a provisional response, and never after a final one.
  void cancel(std::vector<Header> headers);
  // Sends the ACK for the 2xx with that To tag, now and whenever the 2xx is repeated.
  void acknowledge(std::string_view to_tag, const Path& path, std::string ack);

  void on_response(const Message& response);
  void on_transport_error(const Path& path);

 private:
  enum class State : std::uint8_t { trying, proceeding, completed, accepted };

  struct Acceptance {
    std::string to_tag;
    Path path;
    std::string ack;  // empty until the layer above has made it
  };

  void transmit(const Path& path, std::string bytes);
  void on_provisional(const Message& response);
  void on_invite_success(const Message& response);
  void on_final(const Message& response);
  void send_cancel();
  std::string companion_request(Method method, const Message* response, const std::vector<Header>& headers) const;
  void fail(int status);
  void end_after(Duration delay);

  Transactions& owner_;
  Method method_;
  State state_ = State::trying;
  std::string branch_;
  std::optional<Path> fallback_;
  OutcomeHandler handler_;
  Repeater request_;  // after a failure response to INVITE, its ACK
  Timer end_;
  std::optional<std::vector<Header>> cancel_;
  std::vector<Acceptance> acceptances_;
};

}  // namespace varco::sip
