#include "sbc/http/connection.hpp"

#include <fmt/format.h>

#include "sbc/http/guard.hpp"
#include "sbc/log/log.hpp"

namespace varco::sbc::http {
namespace {

namespace beast = boost::beast::http;

constexpr std::uint32_t max_header_bytes = 8 << 10;
constexpr std::uint64_t max_body_bytes = 16 << 10;
constexpr std::chrono::seconds time_to_ask{10};
constexpr std::chrono::seconds time_to_take_response{60};
constexpr std::chrono::seconds time_to_leave{1};

constexpr std::string_view fixed_headers =
    "Cache-Control: no-store\r\n"
    "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n"
    "Cross-Origin-Opener-Policy: same-origin\r\n"
    "Cross-Origin-Resource-Policy: same-origin\r\n"
    "Referrer-Policy: same-origin\r\n"
    "X-Content-Type-Options: nosniff\r\n";

std::string head_of(const Response& response, bool keep_alive) {
  const std::string_view reason = beast::obsolete_reason(static_cast<beast::status>(response.status));
  std::string head = fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\nContent-Length: {}\r\nConnection: {}\r\n{}",
                                 response.status, reason, response.content_type, response.body.size(),
                                 keep_alive ? "keep-alive" : "close", fixed_headers);
  for (const auto& [name, value] : response.headers) head += fmt::format("{}: {}\r\n", name, value);
  return head + "\r\n";
}

Response refusal_of_unreadable(const ErrorCode& error) {
  if (error == beast::error::header_limit)
    return failure(431, fmt::format("over {} bytes of headers", max_header_bytes));
  if (error == beast::error::body_limit) return failure(413, fmt::format("over {} bytes of body", max_body_bytes));
  return failure(400, "not an HTTP request: " + error.message());
}

}  // namespace

Connection::Connection(asio::ip::tcp::socket socket, asio::ssl::context* tls, const std::string& token,
                       const Handler& handler)
    : stream_(std::move(socket), tls), timer_(stream_.socket().get_executor()), token_(token), handler_(handler) {}

void Connection::start() {
  allow(time_to_ask);
  stream_.handshake(asio::ssl::stream_base::server, [self = shared_from_this()](const ErrorCode& error) {
    if (!error) self->read_request();
  });
}

void Connection::close() {
  ErrorCode ignored;
  stream_.socket().close(ignored);
}

// The time is for the whole step, so a client gains nothing by trickling.
void Connection::allow(std::chrono::seconds time) {
  timer_.expires_after(time);
  timer_.async_wait([weak = weak_from_this()](const ErrorCode& cancelled) {
    if (const auto self = weak.lock(); self && !cancelled) self->close();
  });
}

void Connection::read_request() {
  allow(time_to_ask);
  parser_.emplace();
  parser_->header_limit(max_header_bytes);
  parser_->body_limit(max_body_bytes);
  stream_.read(*parser_, [self = shared_from_this()](const ErrorCode& error) { self->on_request(error); });
}

void Connection::on_request(const ErrorCode& error) {
  if (!error) return respond(answer(), parser_->keep_alive());
  const bool is_parse_error = error.category() == make_error_code(beast::error::bad_method).category();
  if (is_parse_error) respond(refusal_of_unreadable(error), false);
}

Response Connection::answer() {
  const auto& message = parser_->get();
  const std::string_view target = message.target();
  const std::string_view path = target.substr(0, target.find('?'));
  const std::string_view method = message.method() == beast::verb::head ? "GET" : message.method_string();
  if (auto refusal = refusal_of({method, path, message["Host"], message["Origin"], message["Sec-Fetch-Site"],
                                 message["Content-Type"], message["Authorization"]},
                                token_)) {
    ErrorCode ignored;
    log::info("HTTP request refused", {{"source", stream_.socket().remote_endpoint(ignored).address().to_string()},
                                       {"path", path},
                                       {"status", refusal->status}});
    return *refusal;
  }
  try {
    const std::string_view query = target.substr(std::min(target.size(), path.size() + 1));
    return handler_({std::string(method), std::string(path), parse_query(query), message.body()});
  } catch (const std::exception& error) {  // a fault in a page must not end the calls
    log::error("HTTP request failed", {{"path", path}, {"error", error.what()}});
    return failure(500, error.what());
  }
}

void Connection::respond(const Response& response, bool keep_alive) {
  output_ = head_of(response, keep_alive);
  if (parser_->get().method() != beast::verb::head) output_ += response.body;
  allow(time_to_take_response);
  stream_.write(output_, [self = shared_from_this(), keep_alive](const ErrorCode& error) {
    std::string().swap(self->output_);
    if (error) return;
    if (keep_alive) return self->read_request();
    ErrorCode ignored;
    self->stream_.socket().shutdown(asio::socket_base::shutdown_send, ignored);
    self->allow(time_to_leave);
    self->stream_.discard([self](const ErrorCode&) {});
  });
}

}  // namespace varco::sbc::http
