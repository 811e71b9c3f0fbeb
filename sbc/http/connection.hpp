#pragma once

#include <boost/asio/steady_timer.hpp>
#include <boost/beast/http/string_body.hpp>
#include <memory>

#include "sbc/http/message.hpp"
#include "sbc/http/stream.hpp"

namespace varco::sbc::http {

// One client of the server. It lives for as long as it waits for something.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  // `tls` may be null. `token` and `handler` outlive it; the token may change between requests.
  Connection(asio::ip::tcp::socket socket, asio::ssl::context* tls, const std::string& token, const Handler& handler);

  void start();
  void close();
  std::chrono::steady_clock::time_point deadline() const { return timer_.expiry(); }

 private:
  void allow(std::chrono::seconds time);
  void read_request();
  void on_request(const ErrorCode& error);
  Response answer();
  void respond(const Response& response, bool keep_alive);

  Stream stream_;
  asio::steady_timer timer_;
  const std::string& token_;
  const Handler& handler_;
  std::optional<boost::beast::http::request_parser<boost::beast::http::string_body>> parser_;
  std::string output_;
};

}  // namespace varco::sbc::http
