#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <tl/expected.hpp>
#include <vector>

#include "sbc/cluster/cluster_settings.hpp"

struct redisContext;

namespace varco::sbc::cluster {

struct Reply {
  std::string text;
  std::vector<Reply> items;
};
using Replies = std::vector<Reply>;
using Command = std::vector<std::string>;

// A connection to the Redis primary, made when it is needed. It blocks, so keep it on a thread of its own.
class Redis {
 public:
  // `purpose` is a literal, for the log.
  Redis(RedisSettings settings, std::string_view purpose) : settings_(std::move(settings)), purpose_(purpose) {}

  // A server may answer reads and refuse writes, so only the end of an exchange shows that it is up.
  enum class Exchange : std::uint8_t { goes_on, ends };

  // One round trip. Any failure is logged and ends the connection, since the next may reach another server.
  std::optional<Replies> run(const std::vector<Command>& commands, Exchange exchange = Exchange::ends);
  // Any thread may ask.
  bool up() const { return up_; }

 private:
  struct Closer {
    void operator()(redisContext* context) const;
  };
  using Connection = std::unique_ptr<redisContext, Closer>;

  static tl::expected<Connection, std::string> connect(const sip::Endpoint& server, const std::string& user,
                                                       const std::string& password);
  tl::expected<sip::Endpoint, std::string> ask_sentinels();
  tl::expected<void, std::string> reach_primary();
  void report(const std::string& error);

  RedisSettings settings_;
  std::string_view purpose_;
  Connection connection_;
  sip::Endpoint server_;
  std::chrono::steady_clock::time_point next_attempt_;
  std::chrono::steady_clock::time_point next_question_;
  std::chrono::milliseconds back_off_{};  // grows while a server is reached and then fails
  std::string last_error_;
  std::atomic<bool> up_ = false;
};

}  // namespace varco::sbc::cluster
