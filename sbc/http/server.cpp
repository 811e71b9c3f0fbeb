#include "sbc/http/server.hpp"

#include <fmt/format.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <thread>

#include "sbc/http/connection.hpp"
#include "sbc/http/guard.hpp"

namespace varco::sbc::http {
namespace {

constexpr std::size_t max_connections = 64;

using TlsContext = std::unique_ptr<asio::ssl::context>;

tl::expected<TlsContext, TlsProblem> server_tls(const HttpSettings& settings) {
  if (settings.tls_certificate.empty()) return nullptr;
  auto tls = std::make_unique<asio::ssl::context>(asio::ssl::context::tls_server);
  SSL_CTX_set_min_proto_version(tls->native_handle(), TLS1_2_VERSION);
  SSL_CTX_set_default_passwd_cb(tls->native_handle(), [](char*, int, int, void*) { return 0; });  // never prompt
  ErrorCode error;
  tls->use_certificate_chain_file(settings.tls_certificate, error);
  if (error) {
    return tl::unexpected(TlsProblem{
        "tls_certificate", fmt::format("cannot use {}: {}", settings.tls_certificate.string(), error.message()),
        "name a readable PEM certificate"});
  }
  tls->use_private_key_file(settings.tls_key, asio::ssl::context::pem, error);
  if (error || SSL_CTX_check_private_key(tls->native_handle()) != 1) {
    const std::string why = error ? error.message() : "it is another's key";
    return tl::unexpected(TlsProblem{"tls_key", fmt::format("cannot use {}: {}", settings.tls_key.string(), why),
                                     "name the certificate's PEM key, unencrypted"});
  }
  return tls;
}

}  // namespace

std::optional<TlsProblem> tls_problem(const HttpSettings& settings) {
  const auto tls = server_tls(settings);
  return tls ? std::nullopt : std::optional(tls.error());
}

struct Server::Secrets {
  TlsContext tls;
  std::string token;
};

class Server::Listener {
 public:
  Listener(Secrets secrets, Handler handler) : secrets_(std::move(secrets)), handler_(std::move(handler)) {}
  ~Listener() { io_.stop(); }

  ErrorCode listen(const sip::Endpoint& address) {
    ErrorCode error;
    acceptor_.open(asio::ip::tcp::v4(), error);
    if (!error) acceptor_.set_option(asio::socket_base::reuse_address(true), error);
    if (!error) acceptor_.bind(to_asio(address), error);
    if (!error) acceptor_.listen(asio::socket_base::max_listen_connections, error);
    if (!error) address_ = {address.address, acceptor_.local_endpoint(error).port()};
    if (error) return error;
    accept();
    thread_ = std::jthread([this] { io_.run(); });
    return {};
  }

  sip::Endpoint address() const { return address_; }

  // OpenSSL keeps the old context for the connections that use it.
  void replace(Secrets secrets) {
    asio::post(io_, [this, secrets = std::move(secrets)]() mutable { secrets_ = std::move(secrets); });
  }

 private:
  void accept() {
    acceptor_.async_accept([this](const ErrorCode& error, asio::ip::tcp::socket socket) {
      if (error) {  // out of descriptors, most likely
        pause_.expires_after(std::chrono::milliseconds(100));
        return pause_.async_wait([this](const ErrorCode&) { accept(); });
      }
      make_room();
      const auto connection =
          std::make_shared<Connection>(std::move(socket), secrets_.tls.get(), secrets_.token, handler_);
      connections_.push_back(connection);
      connection->start();
      accept();
    });
  }

  // The newcomer wins over the client that has kept us waiting longest, so that idlers cannot lock out a health check.
  void make_room() {
    std::erase_if(connections_, [](const auto& connection) { return connection.expired(); });
    if (connections_.size() < max_connections) return;
    const auto slowest = std::ranges::min_element(connections_, {}, [](const auto& c) { return c.lock()->deadline(); });
    slowest->lock()->close();
    connections_.erase(slowest);
  }

  Secrets secrets_;
  Handler handler_;
  sip::Endpoint address_;
  asio::io_context io_{1};
  asio::ip::tcp::acceptor acceptor_{io_};
  asio::steady_timer pause_{io_};
  std::vector<std::weak_ptr<Connection>> connections_;
  std::jthread thread_;
};

tl::expected<Server::Secrets, std::string> Server::read_secrets(const HttpSettings& settings) {
  const std::string address = sip::to_string(settings.listen);
  constexpr std::string_view token_fix = "Make one with: openssl rand -hex 32 > FILE";
  auto token = read_token(settings.token_file);
  if (!token) return tl::unexpected(fmt::format("http.token_file: {}. {}", token.error(), token_fix));
  if (token->empty() && !is_loopback(settings.listen.address)) {
    return tl::unexpected(fmt::format("http.token_file: needed, as {} is not on loopback. {}", address, token_fix));
  }
  auto tls = server_tls(settings);
  if (!tls)
    return tl::unexpected(fmt::format("http.{}: {}. Fix: {}", tls.error().key, tls.error().what, tls.error().fix));
  return Secrets{std::move(*tls), std::move(*token)};
}

tl::expected<void, std::string> Server::renew(const HttpSettings& settings) {
  return read_secrets(settings).map([this](Secrets secrets) { listener_->replace(std::move(secrets)); });
}

tl::expected<std::unique_ptr<Server>, std::string> Server::start(const HttpSettings& settings, Handler handler) {
  auto secrets = read_secrets(settings);
  if (!secrets) return tl::unexpected(secrets.error());
  const std::string address = sip::to_string(settings.listen);
  auto listener = std::make_unique<Listener>(std::move(*secrets), std::move(handler));
  if (const ErrorCode error = listener->listen(settings.listen)) {
    const std::string_view fix = error == asio::error::address_in_use
                                     ? "Stop the program that has the port (ss -ltnp shows it), or name another port"
                                     : "Name an address of this host and a port that this user may open";
    return tl::unexpected(fmt::format("http.listen: cannot listen on {}: {}. {}", address, error.message(), fix));
  }
  return std::unique_ptr<Server>(new Server(std::move(listener)));
}

Server::Server(std::unique_ptr<Listener> listener) : listener_(std::move(listener)) {}
Server::~Server() = default;

sip::Endpoint Server::address() const { return listener_->address(); }

}  // namespace varco::sbc::http
