#pragma once

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/http/parser.hpp>
#include <functional>
#include <optional>
#include <string>

#include "sip/net/path.hpp"

namespace varco::sbc::http {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;

inline asio::ip::tcp::endpoint to_asio(const sip::Endpoint& endpoint) {
  return {asio::ip::address_v4(endpoint.address.bits), endpoint.port};
}

// A TCP connection with or without TLS. Its one type of callback keeps Asio's templates from multiplying.
class Stream {
 public:
  using Done = std::function<void(const ErrorCode&)>;

  Stream(asio::ip::tcp::socket socket, asio::ssl::context* tls) : socket_(std::move(socket)) {
    if (tls != nullptr) tls_.emplace(socket_, *tls);
  }

  asio::ip::tcp::socket& socket() { return socket_; }

  void handshake(asio::ssl::stream_base::handshake_type role, Done done) {
    if (!tls_) return done({});
    tls_->async_handshake(role, std::move(done));
  }

  // `bytes` must live until `done`.
  void write(const std::string& bytes, Done done) {
    const Transferred written = [done = std::move(done)](const ErrorCode& error, std::size_t) { done(error); };
    if (tls_) return asio::async_write(*tls_, asio::buffer(bytes), written);
    asio::async_write(socket_, asio::buffer(bytes), written);
  }

  // Feeds `parser`, which must live until `done`, one whole message. What came beyond it is kept for the next.
  template <bool IsRequest>
  void read(boost::beast::http::basic_parser<IsRequest>& parser, const Done& done) {
    ErrorCode error;
    while (!input_.empty() && !error && !parser.is_done()) input_.erase(0, parser.put(asio::buffer(input_), error));
    if (error && error != boost::beast::http::error::need_more) return done(error);
    if (parser.is_done()) return done({});
    if (input_.size() > max_unparsed_bytes) return done(boost::beast::http::error::buffer_overflow);
    receive([this, &parser, done](const ErrorCode& failure) { failure ? done(failure) : read(parser, done); });
  }

  // Reads and forgets until the far end closes, lest a reset destroy a response that it has not read yet.
  void discard(const Done& done) {
    input_.clear();
    receive([this, done](const ErrorCode& error) { error ? done(error) : discard(done); });
  }

 private:
  using Transferred = std::function<void(const ErrorCode&, std::size_t)>;
  static constexpr std::size_t max_unparsed_bytes = 32 << 10;

  void receive(Done done) {
    const Transferred received = [this, done = std::move(done)](const ErrorCode& error, std::size_t size) {
      input_.append(block_.data(), size);
      done(error);
    };
    if (tls_) return tls_->async_read_some(asio::buffer(block_), received);
    socket_.async_read_some(asio::buffer(block_), received);
  }

  asio::ip::tcp::socket socket_;
  std::optional<asio::ssl::stream<asio::ip::tcp::socket&>> tls_;
  std::array<char, 8192> block_{};
  std::string input_;
};

}  // namespace varco::sbc::http
