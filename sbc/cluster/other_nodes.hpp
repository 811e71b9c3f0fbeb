#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "sbc/admission/ledger.hpp"

namespace varco::sbc::cluster {

// What a node tells the others. No two in a row have the same `serial`.
std::string usage_report(const UsageByPeer& usage, std::uint64_t serial);

// What the other nodes use of the peers' limits. A node lives while its report keeps changing, so that no two clocks
// need agree. No I/O.
class OtherNodes {
 public:
  static constexpr std::chrono::seconds report_lifetime{3};

  void hear(const std::string& node, const std::string& report, Ledger::Time now);
  // Forgets the nodes that have gone silent, and names them.
  std::vector<std::string> expire(Ledger::Time now);

  UsageByPeer usage() const;
  std::size_t size() const { return nodes_.size(); }

 private:
  struct Heard {
    std::string report;
    Ledger::Time changed;
  };
  std::map<std::string, Heard> nodes_;
};

}  // namespace varco::sbc::cluster
