#pragma once

#include <memory>
#include <string>
#include <tl/expected.hpp>

#include "sbc/http/http_settings.hpp"
#include "sbc/http/message.hpp"

namespace varco::sbc::http {

// Serves HTTP or HTTPS on a thread of its own, until it is destroyed. The handler sees only requests that passed the
// guard:  auto server = http::Server::start(config.http, api::make_handler(control, telemetry));
class Server {
 public:
  // The error names the key and the fix.
  static tl::expected<std::unique_ptr<Server>, std::string> start(const HttpSettings& settings, Handler handler);
  ~Server();

  sip::Endpoint address() const;

 private:
  class Listener;
  explicit Server(std::unique_ptr<Listener> listener);
  std::unique_ptr<Listener> listener_;
};

}  // namespace varco::sbc::http
