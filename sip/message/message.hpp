#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <tl/expected.hpp>
#include <vector>

#include "sip/message/header.hpp"
#include "sip/message/method.hpp"
#include "sip/net/path.hpp"

namespace varco::sip {

struct Via {
  std::string_view value;      // the whole of it
  std::string_view transport;  // as written: "UDP"
  std::string_view sent_by;    // host[:port], as written
  std::string_view host;
  std::uint16_t port = 0;   // 0 if absent
  std::string_view branch;  // may be empty
  bool rport = false;

  // RFC 3261 §17.2.3: if not, the transaction has to be matched as RFC 2543 did.
  bool has_unique_branch() const { return branch.size() > 7 && branch.starts_with("z9hG4bK"); }
};

// From or To.
struct Party {
  std::string_view value;  // the whole of it, with the tag
  std::string_view uri;    // has a scheme; parse_uri may still refuse it
  std::string_view tag;    // may be empty
};

struct CSeq {
  std::uint32_t number = 0;
  Method method = Method::unknown;
  std::string_view method_name;
};

// A received request or response with a valid Via, From, To, Call-ID and CSeq. It owns its bytes: its views stay valid
// when it is moved, and for as long as any copy lives.
class Message {
 public:
  bool is_request() const { return status_ == 0; }
  bool is_response() const { return status_ != 0; }
  Method method() const { return cseq_.method; }  // of a response: that of its request
  std::string_view method_name() const { return cseq_.method_name; }
  std::string_view request_uri() const { return request_uri_; }  // has a scheme; parse_uri may still refuse it
  int status() const { return status_; }                         // 100 to 699; 0 in a request
  std::string_view reason() const { return reason_; }

  const Via& via() const { return via_; }  // the topmost
  const Party& from() const { return from_; }
  const Party& to() const { return to_; }
  std::string_view call_id() const { return call_id_; }
  const CSeq& cseq() const { return cseq_; }
  std::optional<int> max_forwards() const { return max_forwards_; }

  // One for each header line, in order. The look-ups below take a long name, in any case.
  std::span<const HeaderView> headers() const { return headers_; }
  std::optional<std::string_view> header(std::string_view name) const;  // the first such line
  std::vector<std::string_view> values(std::string_view name) const;    // of all such lines, split at commas
  std::optional<std::string_view> first_value(std::string_view name) const;
  bool has_token(std::string_view name, std::string_view token) const;  // among values(name), parameters aside

  std::string_view body() const { return body_; }
  std::string_view raw() const { return raw_; }  // from the start line to the end of the body

 private:
  friend class MessageParser;

  std::shared_ptr<char[]> storage_;
  std::shared_ptr<char[]> unfolded_;  // only if a header was folded
  std::vector<HeaderView> headers_;
  std::string_view raw_;
  std::string_view request_uri_;
  std::string_view reason_;
  std::string_view call_id_;
  std::string_view body_;
  Via via_;
  Party from_;
  Party to_;
  CSeq cseq_;
  std::optional<int> max_forwards_;
  int status_ = 0;
};

struct ParseError {
  int status = 400;         // 400, 505 or 513
  std::string_view reason;  // a constant that names the cause and serves as the reason phrase
  // What could be read of a request that is to be answered; good for Writer::response and response_path alone.
  // Empty for a response, an ACK, and a request without a Via.
  std::optional<Message> request;
};

// One datagram, or one message from a Framer. Bytes past Content-Length are ignored (RFC 3261 §18.3).
tl::expected<Message, ParseError> parse(std::string_view bytes);

// What parse(bytes)->call_id() would give, without parsing. Empty if there is none.
std::string_view call_id_of(std::string_view bytes);

// Where the responses to a request that came by `arrival` go (RFC 3261 §18.2.2, RFC 3581 §4): back on its connection,
// or over UDP to its source address, at the source port if it asked for rport and else at the Via's.
Path response_path(const Message& request, const Path& arrival);

}  // namespace varco::sip
