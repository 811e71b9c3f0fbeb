#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "policies/admission/limits.hpp"
#include "policies/decision.hpp"

namespace varco::sbc {

class Ledger;
struct Peer;

struct Attempt {
  bool emergency = false;  // counted, and never refused
  std::uint32_t kbps = 0;  // 0 while it is not known
  // The called number if the service is mass calling (894), else empty.
  std::string_view mass_calling_number;
};

// One call's place in one peer's counts. Plain data. A default ticket holds nothing.
struct Ticket {
  std::string peer;
  policies::CallDirection direction = policies::CallDirection::incoming;
  std::uint32_t kbps = 0;
  bool emergency = false;
};

// Admits calls against their peers' limits. Thread-safe: all shards share one.
class Admission {
 public:
  using Time = std::chrono::steady_clock::time_point;

  Admission();
  ~Admission();

  policies::Decision<Ticket> admit_incoming(const Peer& from, const Attempt& attempt, Time now);
  policies::Decision<Ticket> admit_outgoing(const Peer& to, const Attempt& attempt, Time now);

  // A refusal (503, which suits a first offer; a later one gets 488) leaves the ticket as it was. Less always fits.
  policies::Decision<void> change_bandwidth(Ticket& ticket, const Peer& peer, std::uint32_t kbps);
  // Empties the ticket, so releasing it again does nothing.
  void release(Ticket& ticket);
  // Counts a saved call again, whatever the limits are now.
  void restore(const Ticket& ticket);

  Ledger& ledger() const { return *ledger_; }

 private:
  std::unique_ptr<Ledger> ledger_;
};

}  // namespace varco::sbc
