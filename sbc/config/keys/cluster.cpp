#include <algorithm>
#include <cerrno>
#include <fstream>

#include "sbc/config/encoding.hpp"
#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {
namespace {

tl::expected<std::string, std::string> read_password(const std::filesystem::path& file) {
  constexpr std::size_t longest_file = 2048;
  std::string bytes(longest_file + 1, '\0');
  std::ifstream in(file, std::ios::binary);
  in.read(bytes.data(), std::ssize(bytes));
  if (!in.is_open() || in.bad()) {
    return tl::unexpected("cannot read " + file.string() + ": " + std::generic_category().message(errno));
  }
  bytes.resize(static_cast<std::size_t>(in.gcount()));
  std::string line = json_as_utf8(bytes).value_or("");
  line.erase(line.find_last_not_of(" \t\r\n") + 1);
  line.erase(0, line.find_first_not_of(" \t\r\n"));
  const bool has_controls = std::ranges::any_of(line, [](unsigned char c) { return c < ' '; });
  if (bytes.size() <= longest_file && !line.empty() && !has_controls) return line;
  return tl::unexpected(file.string() + " must hold one line of text, of at most 2048 bytes");
}

void password_key(Keys& keys, std::string_view name, std::string& password, std::string_view meaning) {
  std::filesystem::path file;
  if (!keys.add(name, file, file_path(), meaning)) return;
  if (const auto read = read_password(file)) {
    password = *read;
  } else {
    keys.error(name, read.error(), "name a file that holds the password alone");
  }
}

void redis_keys(Keys& keys, RedisSettings& redis) {
  keys.add("address", redis.address, ipv4_endpoint(), "A single Redis server");
  keys.add("sentinels", redis.sentinels, list_of(ipv4_endpoint(), 0, 9), "The Sentinels that name the primary");
  keys.add("primary", redis.primary, text(), "The primary's name at the Sentinels");
  keys.add("user", redis.user, text(), "The Redis user, if not the default one");
  password_key(keys, "password_file", redis.password, "Holds the password of the Redis servers");
  password_key(keys, "sentinel_password_file", redis.sentinel_password, "Holds the password of the Sentinels");
  if (redis.address && !redis.sentinels.empty()) {
    keys.error("address", "the Sentinels name the server", "give either address or sentinels");
  }
  if (keys.given("user") && !keys.given("password_file")) {
    keys.error("password_file", "needed with user", "name a file that holds the user's password");
  }
}

// A default that is written out asks for nothing.
bool asks_for_redis(const ClusterSettings& cluster) {
  const ClusterSettings unset;
  const RedisSettings& redis = cluster.redis;
  return cluster.pair || cluster.name != unset.name || !cluster.node.empty() || redis.primary != unset.redis.primary ||
         !redis.password.empty() || !redis.sentinel_password.empty();
}

}  // namespace

void cluster_keys(Keys& keys, Config& config) {
  ClusterSettings& cluster = config.cluster;
  const auto own_keys = [&](Keys& group) {
    group.group("redis", "Where the nodes meet", [&](Keys& redis) { redis_keys(redis, cluster.redis); });
    group.add("name", cluster.name, text(), "Nodes with the same name share their peers' limits; it starts each key");
    group.add("node", cluster.node, text(), "This node's name, the same on both hosts of a pair",
              {.default_words = "its lowest SIP address and port"});
    group.add("pair", cluster.pair, flag(),
              "Two hosts share this configuration, and the one with the addresses serves");
    if (asks_for_redis(cluster) && !cluster.enabled() && group.sound()) {
      group.error("redis", "no server is named", R"(write {"sentinels": ["IP:26379"]} or {"address": "IP:6379"})");
    }
  };
  keys.group("cluster", "A standby host, and limits shared with other nodes", own_keys, restart);
  if (!cluster.node.empty() || config.interfaces.empty()) return;
  const auto sip_address = [](const Interface& interface) { return interface.local(sip::Transport::udp); };
  cluster.node = sip::to_string(sip_address(std::ranges::min(config.interfaces, {}, sip_address)));
}

}  // namespace varco::sbc::config
