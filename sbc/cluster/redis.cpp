#include "sbc/cluster/redis.hpp"

#include <fmt/core.h>
#include <hiredis/hiredis.h>

#include <algorithm>
#include <cerrno>
#include <span>
#include <utility>

#include "sbc/log/log.hpp"

namespace varco::sbc::cluster {
namespace {

constexpr timeval connect_timeout{0, 500'000};
constexpr timeval reply_timeout{1, 0};
constexpr std::chrono::milliseconds between_attempts{200};
constexpr std::chrono::milliseconds longest_back_off{3000};
// A primary that the Sentinels have given up on may still answer us.
constexpr std::chrono::seconds between_questions{2};

tl::expected<Reply, std::string> copy_of(const redisReply& reply) {
  Reply copy{reply.str != nullptr ? std::string(reply.str, reply.len) : std::string()};
  if (reply.type == REDIS_REPLY_ERROR) return tl::unexpected(std::move(copy.text));
  for (const redisReply* element : std::span(reply.element, reply.elements)) {
    auto item = copy_of(*element);
    if (!item) return item;
    copy.items.push_back(std::move(*item));
  }
  return copy;
}

tl::expected<Replies, std::string> converse(redisContext& context, const std::vector<Command>& commands) {
  for (const Command& command : commands) {
    std::vector<const char*> words;
    std::vector<std::size_t> sizes;
    for (const std::string& word : command) {
      words.push_back(word.data());
      sizes.push_back(word.size());
    }
    redisAppendCommandArgv(&context, static_cast<int>(words.size()), words.data(), sizes.data());
  }
  Replies replies;
  while (replies.size() < commands.size()) {
    void* received = nullptr;
    if (redisGetReply(&context, &received) != REDIS_OK) {
      const bool timed_out = context.err == REDIS_ERR_IO && errno == EAGAIN;
      return tl::unexpected<std::string>(timed_out ? "no answer within a second" : context.errstr);
    }
    auto reply = copy_of(*static_cast<redisReply*>(received));
    freeReplyObject(received);
    if (!reply) return tl::unexpected(std::move(reply.error()));
    replies.push_back(std::move(*reply));
  }
  return replies;
}

std::string failure_at(const sip::Endpoint& server, const std::string& error) {
  const bool refused = error.starts_with("NOAUTH") || error.starts_with("WRONGPASS");
  return fmt::format("{}: {}{}", sip::to_string(server), error,
                     refused ? " Check the user and the password files in cluster.redis." : "");
}

}  // namespace

void Redis::Closer::operator()(redisContext* context) const { redisFree(context); }

std::optional<Replies> Redis::run(const std::vector<Command>& commands, Exchange exchange) {
  if (!connection_ && std::chrono::steady_clock::now() < next_attempt_) return std::nullopt;
  const auto reached = reach_primary();
  auto replies = reached.and_then([&] {
    return converse(*connection_, commands).map_error([&](const auto& error) { return failure_at(server_, error); });
  });
  if (replies && exchange == Exchange::ends) {
    back_off_ = {};
    report("");
  }
  if (replies) return std::move(*replies);
  report(replies.error());
  connection_.reset();
  if (reached) back_off_ = std::clamp(2 * back_off_, between_attempts, longest_back_off);
  next_attempt_ = std::chrono::steady_clock::now() + (reached ? back_off_ : between_attempts);
  return std::nullopt;
}

tl::expected<Redis::Connection, std::string> Redis::connect(const sip::Endpoint& server, const std::string& user,
                                                            const std::string& password) {
  Connection connection(redisConnectWithTimeout(sip::to_string(server.address).c_str(), server.port, connect_timeout));
  if (!connection) return tl::unexpected<std::string>("out of memory");
  if (connection->err != 0 || redisSetTimeout(connection.get(), reply_timeout) != REDIS_OK) {
    return tl::unexpected<std::string>(connection->errstr);
  }
  if (password.empty()) return connection;
  const Command login = user.empty() ? Command{"AUTH", password} : Command{"AUTH", user, password};
  return converse(*connection, {login}).map([&](const Replies&) { return std::move(connection); });
}

// The one that answers is asked first the next time.
tl::expected<sip::Endpoint, std::string> Redis::ask_sentinels() {
  std::string errors;
  for (sip::Endpoint& sentinel : settings_.sentinels) {
    const auto replies = connect(sentinel, "", settings_.sentinel_password).and_then([&](const Connection& connection) {
      return converse(*connection, {{"SENTINEL", "get-master-addr-by-name", settings_.primary}});
    });
    const auto& address = replies ? replies->front().items : Replies{};
    const auto primary = address.size() == 2 ? sip::parse_endpoint(address[0].text + ':' + address[1].text)
                                             : std::optional<sip::Endpoint>();
    if (primary) {
      std::swap(sentinel, settings_.sentinels.front());
      return *primary;
    }
    const std::string error = replies ? "it knows no IPv4 primary named " + settings_.primary : replies.error();
    errors += (errors.empty() ? "Sentinel " : "; Sentinel ") + failure_at(sentinel, error);
  }
  return tl::unexpected(std::move(errors));
}

tl::expected<void, std::string> Redis::reach_primary() {
  if (connection_ && (settings_.address || std::chrono::steady_clock::now() < next_question_)) return {};
  const auto primary = settings_.address ? *settings_.address : ask_sentinels();
  // The Sentinels may be silent, and asking them takes time.
  next_question_ = std::chrono::steady_clock::now() + between_questions * (primary ? 1 : 15);
  if (connection_) {
    if (!primary || *primary == server_) return {};
    return tl::unexpected(failure_at(server_, "it is no longer the primary"));
  }
  if (!primary) return tl::unexpected(primary.error());

  server_ = *primary;
  auto connection = connect(server_, settings_.user, settings_.password);
  const auto role = connection.and_then([](const Connection& made) { return converse(*made, {{"ROLE"}}); });
  if (!role) return tl::unexpected(failure_at(server_, role.error()));
  if (role->front().items.empty() || role->front().items.front().text != "master") {
    return tl::unexpected(failure_at(server_, "it is not a primary"));
  }
  connection_ = std::move(*connection);
  return {};
}

void Redis::report(const std::string& error) {
  const bool was_up = up_.exchange(error.empty());
  if (error.empty() && !was_up) log::info("Redis is in use", {{"for", purpose_}, {"server", sip::to_string(server_)}});
  if (std::exchange(last_error_, error) != error && !error.empty()) {
    log::error("Redis cannot be used", {{"for", purpose_}, {"error", error}});
  }
}

}  // namespace varco::sbc::cluster
