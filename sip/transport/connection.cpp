#include "sip/transport/connection.hpp"

#include <fmt/format.h>
#include <openssl/err.h>

#include <algorithm>
#include <boost/asio/ssl/error.hpp>
#include <utility>

#include "sip/message/message.hpp"
#include "sip/message/writer.hpp"
#include "sip/transport/certificate_name.hpp"

namespace varco::sip {
namespace {

namespace asio = boost::asio;
using Kind = PathFailure::Kind;

// Many peers close TLS without its closing alert; Content-Length shows a cut message anyway.
bool is_orderly_end(const boost::system::error_code& error) {
  return error == asio::error::eof || error == asio::ssl::error::stream_truncated;
}

}  // namespace

Connection::Connection(TransportContext& context, const Path& path, Direction direction, Socket socket)
    : context_(context), path_(path), direction_(direction), socket_(std::move(socket)) {
  ++context_.connections;
}

void Connection::start() {
  if (is_incoming()) return secure();
  const asio::ip::tcp::endpoint remote(asio::ip::address_v4(path_.remote.address.bits), path_.remote.port);
  socket_.async_connect(remote, [self = shared_from_this()](const Error& error) {
    if (self->is_closed()) return;
    if (error) return self->fail(Kind::unreachable, error.message());
    self->secure();
  });
}

void Connection::secure() {
  if (path_.transport != Transport::tls) return begin();
  TlsTrust trust = context_.user.trust(path_);
  SSL* session = trust.credentials ? SSL_new(trust.credentials->context()) : nullptr;
  if (session == nullptr) return fail(Kind::tls, "no certificate is configured for this peer");
  if (!is_incoming() && !parse_ipv4(trust.peer_name)) SSL_set_tlsext_host_name(session, trust.peer_name.c_str());
  tls_.emplace(socket_, session);
  tls_->async_handshake(is_incoming() ? asio::ssl::stream_base::server : asio::ssl::stream_base::client,
                        [self = shared_from_this(), name = std::move(trust.peer_name)](const Error& error) {
                          if (!self->is_closed()) self->on_handshake(error, name);
                        });
}

void Connection::on_handshake(const Error& error, const std::string& peer_name) {
  SSL* session = tls_->native_handle();
  if (const long verdict = SSL_get_verify_result(session); verdict != X509_V_OK) {
    return fail(Kind::tls, fmt::format("the peer's certificate: {}", X509_verify_cert_error_string(verdict)));
  }
  if (error) return fail(Kind::tls, error.message());
  if (!certificate_holds_name(SSL_get0_peer_certificate(session), peer_name)) {
    return fail(Kind::tls, fmt::format("the peer's certificate is not for {}", peer_name));
  }
  begin();
}

void Connection::begin() {
  state_ = State::open;
  read();
  write();
}

void Connection::read() {
  if (!context_.user.has_room(path_)) return read_later();
  auto done = [self = shared_from_this()](const Error& error, std::size_t size) {
    if (!self->is_closed()) self->on_read(error, size);
  };
  if (tls_) {
    tls_->async_read_some(asio::buffer(input_), std::move(done));
  } else {
    socket_.async_read_some(asio::buffer(input_), std::move(done));
  }
}

void Connection::read_later() {
  pause_.expires_after(std::chrono::milliseconds{1});
  pause_.async_wait([self = shared_from_this()](const Error&) {
    if (!self->is_closed()) self->read();
  });
}

void Connection::on_read(const Error& error, std::size_t size) {
  if (error) {
    const bool turned_away = !is_incoming() && !heard_;
    return is_orderly_end(error) && unsent() == 0 && !turned_away ? close() : fail(error);
  }
  heard_ = true;
  last_heard_ = Clock::now();
  framer_.append({input_.data(), size});
  const Error bad_record = tls_ ? read_other_records() : Error{};
  for (Frame frame = framer_.next(); frame.kind != Frame::Kind::incomplete; frame = framer_.next()) {
    message_since_.reset();
    take(frame);
  }
  if (!framer_.inside_message()) {
    message_since_.reset();
  } else if (!message_since_) {
    message_since_ = last_heard_;
  }
  if (Error ignored; socket_.available(ignored) > 0) context_.user.on_backlog();
  context_.user.on_batch_end();
  if (bad_record) return fail(bad_record);
  // The answers get time to leave. Reading does not stop for them: two ends that both did so would wait for each other.
  unsent() > context_.limits.queued_bytes / 4 ? read_later() : read();
}

// Asio gives one record a read, and a peer may send one for each message. This takes those that OpenSSL holds already,
// without touching the socket. An orderly end shows again at the next read.
Connection::Error Connection::read_other_records() {
  SSL* session = tls_->native_handle();
  ERR_clear_error();
  for (std::size_t size = 0; SSL_read_ex(session, input_.data(), input_.size(), &size) == 1;) {
    framer_.append({input_.data(), size});
  }
  if (SSL_get_error(session, 0) != SSL_ERROR_SSL) return {};
  return {static_cast<int>(ERR_get_error()), asio::error::get_ssl_category()};
}

void Connection::take(const Frame& frame) {
  switch (frame.kind) {
    case Frame::Kind::message:
      return context_.user.on_message(path_, frame.bytes);
    case Frame::Kind::ping:
      // Any bytes on their way will do for a pong.
      if (unsent() == 0) send("\r\n");
      return;
    case Frame::Kind::oversized:
      return refuse(frame);
    case Frame::Kind::broken:
      // Closing with input unread would reset the connection, and the refusal might be lost with it.
      state_ = State::leaving;
      state_since_ = last_heard_;
      refuse(frame);
      context_.user.on_failure(path_, {Kind::lost, fmt::format("cannot frame a message: {}", frame.reason)});
      return write();
    case Frame::Kind::incomplete:
      return;
  }
}

void Connection::refuse(const Frame& frame) {
  ++context_.unframed_messages;
  const auto head = parse(frame.bytes);
  const Message* request = head ? &*head : head.error().request ? &*head.error().request : nullptr;
  if (request == nullptr || !request->is_request() || request->method() == Method::ack) return;
  // RFC 3261 §8.2.7: without state, the same request must get the same tag.
  const std::string tag = fmt::format("{:x}", std::hash<std::string_view>{}(request->via().value));
  send(Writer::response(*request, path_, frame.status, frame.reason, tag).finish());
}

void Connection::send(std::string_view message) {
  if (is_closed()) return;
  if (unsent() + message.size() > context_.limits.queued_bytes) {
    ++context_.messages_not_sent;
    context_.user.on_failure(path_, {Kind::congested, "the peer is not reading"});
    return context_.user.on_batch_end();
  }
  queued_ += message;
  if (state_ != State::opening) write();
}

// Starts on the queue, unless a write is under way.
void Connection::write() {
  if (!writing_.empty()) return;
  writing_.swap(queued_);
  on_written({}, 0);
}

void Connection::on_written(const Error& error, std::size_t size) {
  if (error) return fail(error);
  last_written_ = Clock::now();
  written_ += size;
  if (written_ == writing_.size()) {
    written_ = 0;
    writing_ = std::exchange(queued_, {});
  }
  if (writing_.empty()) {
    Error ignored;
    if (state_ == State::leaving) socket_.shutdown(Socket::shutdown_send, ignored);
    return;
  }
  if (size > 0) context_.user.on_backlog();
  auto done = [self = shared_from_this()](const Error& outcome, std::size_t taken) {
    if (!self->is_closed()) self->on_written(outcome, taken);
  };
  const asio::const_buffer rest = asio::buffer(std::as_const(writing_)) + written_;
  if (tls_) {
    tls_->async_write_some(rest, std::move(done));
  } else {
    socket_.async_write_some(rest, std::move(done));
  }
}

void Connection::check_time(Clock::time_point now) {
  const StreamLimits& limits = context_.limits;
  if (state_ != State::open) {
    if (now - state_since_ < limits.setup) return;
    if (state_ != State::opening) return close();
    return tls_ ? fail(Kind::tls, "the handshake timed out") : fail(Kind::unreachable, "connecting timed out");
  }
  if (message_since_ && now - *message_since_ > limits.message) return close_at_limit("a message came too slowly");
  if (unsent() > 0 && now - last_written_ > limits.write) return close_at_limit("the peer stopped reading");
  if (!is_incoming() && unsent() == 0 && now - std::max(last_heard_, last_written_) > limits.ping) send("\r\n\r\n");
}

void Connection::close_at_limit(std::string detail) {
  ++context_.connections_closed_at_limit;
  fail(Kind::lost, std::move(detail));
}

// In TLS 1.3 a client learns that its certificate was refused only when it reads.
void Connection::fail(const Error& error) {
  if (error.category() == asio::error::get_ssl_category()) return fail(Kind::tls, error.message());
  fail(Kind::lost, is_orderly_end(error) ? "the peer closed the connection" : error.message());
}

void Connection::fail(Kind kind, std::string detail) {
  const bool reported = !takes_messages();
  close();
  if (reported) return;
  context_.user.on_failure(path_, {kind, std::move(detail)});
  context_.user.on_batch_end();
}

void Connection::close() {
  if (is_closed()) return;
  state_ = State::closed;
  --context_.connections;
  Error ignored;
  socket_.close(ignored);
}

}  // namespace varco::sip
