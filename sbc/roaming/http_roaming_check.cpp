#include "sbc/roaming/http_roaming_check.hpp"

#include <fmt/core.h>

#include <array>
#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <functional>
#include <nlohmann/json.hpp>
#include <optional>
#include <set>
#include <utility>

#include "sbc/roaming/roaming_url.hpp"

namespace varco::sbc {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;
using policies::Roaming;
using policies::RoamingAnswer;

constexpr std::size_t longest_answer = 16384;  // with its headers

RoamingAnswer unknown(std::string failure) { return {Roaming::unknown, std::move(failure)}; }

RoamingAnswer read_answer(const http::response<http::string_body>& response) {
  if (response.result_int() != 200) return unknown(fmt::format("HTTP status {}", response.result_int()));
  const auto body = nlohmann::json::parse(response.body(), nullptr, false);
  const auto roaming = body.find("roaming");
  if (roaming == body.end() || !roaming->is_boolean()) return unknown("the answer has no \"roaming\": true or false");
  return {roaming->get<bool>() ? Roaming::yes : Roaming::no, {}};
}

// The URL, the token and the number hold no white space: the configuration and the screening see to that.
std::string request_text(const RoamingUrl& url, const RoamingSettings& settings, const policies::GlobalNumber& caller) {
  std::string target = url.target;
  target.replace(target.find(RoamingUrl::placeholder), RoamingUrl::placeholder.size(), "%2B" + caller.text.substr(1));
  return fmt::format("GET {} HTTP/1.1\r\nHost: {}\r\nAccept: application/json\r\n{}Connection: close\r\n\r\n", target,
                     url.authority,
                     settings.token.empty() ? "" : fmt::format("Authorization: Bearer {}\r\n", settings.token));
}

class Question;
using Questions = std::set<Question*>;

// One request on its own connection. It counts as in flight until its last handler has run.
class Question : public std::enable_shared_from_this<Question> {
 public:
  Question(asio::io_context& io, std::shared_ptr<Questions> in_flight, RoamingCheck::Done done)
      : in_flight_(std::move(in_flight)), done_(std::move(done)), resolver_(io), socket_(io), timer_(io) {
    in_flight_->insert(this);
    parser_.eager(true);
  }
  Question(const Question&) = delete;
  Question& operator=(const Question&) = delete;
  ~Question() { in_flight_->erase(this); }

  void start(const RoamingUrl& url, const RoamingSettings& settings, const policies::GlobalNumber& caller) {
    request_ = request_text(url, settings, caller);
    error_code not_an_address;
    const auto address = asio::ip::make_address_v4(url.host, not_an_address);
    const bool ready = !url.secure || prepare_tls(settings.trust.get(), url.host, !not_an_address);
    timer_.expires_after(ready ? settings.deadline : std::chrono::milliseconds::zero());
    timer_.async_wait([self = shared_from_this(), ready, deadline = settings.deadline](const error_code&) {
      self->finish(unknown(ready ? fmt::format("no answer in {} ms", deadline.count()) : "TLS cannot start"));
    });
    if (!ready) return;
    if (!not_an_address) return socket_.async_connect({address, url.port}, then(&Question::shake_hands));
    resolver_.async_resolve(
        tcp::v4(), url.host, std::to_string(url.port),
        [self = shared_from_this()](const error_code& error, const tcp::resolver::results_type& found) {
          if (self->goes_on(error)) asio::async_connect(self->socket_, found, self->then(&Question::shake_hands));
        });
  }

  void abandon() {
    done_ = nullptr;
    error_code ignored;
    socket_.close(ignored);
    resolver_.cancel();
    timer_.cancel(ignored);
  }

 private:
  // The handler that takes the next step unless this one failed.
  struct Step {
    std::shared_ptr<Question> self;
    void (Question::*next)();

    template <typename... Results>
    void operator()(const error_code& error, const Results&... /*results*/) const {
      if (self->goes_on(error)) (*self.*next)();
    }
  };

  Step then(void (Question::*next)()) { return {shared_from_this(), next}; }

  bool goes_on(const error_code& error) {
    if (error) finish(unknown(error.message()));
    return done_ != nullptr;
  }

  bool prepare_tls(SSL_CTX* trust, const std::string& host, bool is_address) {
    SSL* session = trust != nullptr ? SSL_new(trust) : nullptr;
    if (session == nullptr) return false;
    tls_.emplace(socket_, session);
    if (is_address) return X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), host.c_str()) == 1;
    return SSL_set1_host(session, host.c_str()) == 1 && SSL_set_tlsext_host_name(session, host.c_str()) == 1;
  }

  void shake_hands() {
    if (!tls_) return send();
    tls_->async_handshake(asio::ssl::stream_base::client, then(&Question::send));
  }

  void send() {
    if (tls_) return asio::async_write(*tls_, asio::buffer(request_), then(&Question::receive));
    asio::async_write(socket_, asio::buffer(request_), then(&Question::receive));
  }

  void receive() {
    if (received_ == buffer_.size()) return finish(unknown(fmt::format("the answer is over {} bytes", longest_answer)));
    const auto handler = [self = shared_from_this()](const error_code& error, std::size_t size) {
      self->parse(error, size);
    };
    if (tls_) return tls_->async_read_some(asio::buffer(buffer_) + received_, handler);
    socket_.async_read_some(asio::buffer(buffer_) + received_, handler);
  }

  void parse(error_code error, std::size_t size) {
    received_ += size;
    const bool closed = error == asio::error::eof || error == asio::ssl::error::stream_truncated;
    if (closed && parser_.got_some()) {
      parser_.put_eof(error);
    } else if (!error) {
      parsed_ += parser_.put(asio::buffer(buffer_.data() + parsed_, received_ - parsed_), error);
      if (error == http::error::need_more) error = {};
    }
    if (!goes_on(error)) return;
    if (parser_.is_done()) return finish(read_answer(parser_.get()));
    receive();
  }

  void finish(RoamingAnswer answer) {
    const RoamingCheck::Done done = std::move(done_);
    abandon();
    if (done) done(std::move(answer));
  }

  std::shared_ptr<Questions> in_flight_;
  RoamingCheck::Done done_;
  tcp::resolver resolver_;
  tcp::socket socket_;
  std::optional<asio::ssl::stream<tcp::socket&>> tls_;
  asio::steady_timer timer_;
  std::string request_;
  std::array<char, longest_answer> buffer_{};
  std::size_t received_ = 0;
  std::size_t parsed_ = 0;
  http::response_parser<http::string_body> parser_;
};

class HttpRoamingCheck final : public RoamingCheck {
 public:
  explicit HttpRoamingCheck(asio::io_context& io) : io_(io) {}
  HttpRoamingCheck(const HttpRoamingCheck&) = delete;
  HttpRoamingCheck& operator=(const HttpRoamingCheck&) = delete;

  ~HttpRoamingCheck() override {
    for (Question* question : *in_flight_) question->abandon();
  }

  void ask(const RoamingSettings& settings, const policies::GlobalNumber& caller, Done done) override {
    const auto url = parse_roaming_url(settings.url);
    if (!url) return fail("no URL is configured", std::move(done));
    if (in_flight_->size() >= settings.max_in_flight) {
      return fail(fmt::format("{} checks are already waiting", in_flight_->size()), std::move(done));
    }
    std::make_shared<Question>(io_, in_flight_, std::move(done))->start(*url, settings, caller);
  }

 private:
  void fail(std::string why, Done done) {
    asio::post(io_, [alive = std::weak_ptr(alive_), why = std::move(why), done = std::move(done)] {
      if (!alive.expired()) done(unknown(why));
    });
  }

  asio::io_context& io_;
  std::shared_ptr<Questions> in_flight_ = std::make_shared<Questions>();
  std::shared_ptr<bool> alive_ = std::make_shared<bool>();
};

}  // namespace

std::unique_ptr<RoamingCheck> make_http_roaming_check(boost::asio::io_context& io) {
  return std::make_unique<HttpRoamingCheck>(io);
}

}  // namespace varco::sbc
