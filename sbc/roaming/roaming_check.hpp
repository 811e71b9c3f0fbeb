#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>

#include "policies/screening/screening.hpp"

struct ssl_ctx_st;

namespace varco::sbc {

struct RoamingSettings {
  std::string url;                    // http or https, with {number} where the caller goes; empty for no check
  std::string token;                  // sent as a bearer token
  std::shared_ptr<ssl_ctx_st> trust;  // for https; see `load_roaming_trust`
  std::chrono::milliseconds deadline{500};
  std::size_t max_in_flight = 64;  // for each shard
};

// Asks whether the owner of an Italian mobile number is abroad. Each shard has its own.
class RoamingCheck {
 public:
  using Done = std::function<void(policies::RoamingAnswer)>;

  virtual ~RoamingCheck() = default;

  // Calls `done` once, on the shard's thread, by the deadline and never from within `ask`; not at all after the
  // check is destroyed.
  virtual void ask(const RoamingSettings& settings, const policies::GlobalNumber& caller, Done done) = 0;
};

}  // namespace varco::sbc
