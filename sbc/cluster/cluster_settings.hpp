#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sip/net/path.hpp"

namespace varco::sbc {

struct RedisSettings {
  std::optional<sip::Endpoint> address;
  std::vector<sip::Endpoint> sentinels;
  std::string primary = "varco";  // its name at the Sentinels
  std::string user;
  std::string password;
  std::string sentinel_password;
};

struct ClusterSettings {
  RedisSettings redis;
  std::string name = "varco";
  std::string node;  // the two hosts of a pair are one node
  bool pair = false;

  bool enabled() const { return redis.address || !redis.sentinels.empty(); }
};

}  // namespace varco::sbc
