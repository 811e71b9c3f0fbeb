#pragma once

#include <memory>
#include <optional>
#include <string>
#include <tl/expected.hpp>

#include "sbc/http/http_settings.hpp"
#include "sbc/http/message.hpp"

namespace varco::sbc::http {

struct TlsProblem {
  std::string key;  // inside `http`
  std::string what;
  std::string fix;
};

// Why a server could not use the certificate and its key.
std::optional<TlsProblem> tls_problem(const HttpSettings& settings);

// Serves HTTP or HTTPS on a thread of its own, until it is destroyed. The handler sees only requests that passed the
// guard:  auto server = http::Server::start(config.http, api::make_handler(control, telemetry));
class Server {
 public:
  // The error names the key and the fix.
  static tl::expected<std::unique_ptr<Server>, std::string> start(const HttpSettings& settings, Handler handler);
  ~Server();

  sip::Endpoint address() const;

  // Reads the token, the certificate and its key again. After an error the old ones stay.
  tl::expected<void, std::string> renew(const HttpSettings& settings);

 private:
  class Listener;
  struct Secrets;
  static tl::expected<Secrets, std::string> read_secrets(const HttpSettings& settings);
  explicit Server(std::unique_ptr<Listener> listener);
  std::unique_ptr<Listener> listener_;
};

}  // namespace varco::sbc::http
