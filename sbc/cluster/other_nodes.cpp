#include "sbc/cluster/other_nodes.hpp"

#include "sbc/saved/encoding.hpp"

namespace varco::sbc::cluster {
namespace {

struct PeerReport {
  std::string peer;
  policies::PeerUsage usage;
};

struct UsageReport {
  std::uint8_t version = 1;
  std::uint64_t serial = 0;
  std::vector<PeerReport> peers;
};

}  // namespace

std::string usage_report(const UsageByPeer& usage, std::uint64_t serial) {
  UsageReport report{.serial = serial};
  for (const auto& [peer, used] : usage) report.peers.push_back({peer, used});
  return saved::encode(report);
}

void OtherNodes::hear(const std::string& node, const std::string& report, Ledger::Time now) {
  const auto known = nodes_.find(node);
  if (known == nodes_.end() || known->second.report != report) nodes_[node] = {report, now};
}

std::vector<std::string> OtherNodes::expire(Ledger::Time now) {
  std::vector<std::string> silent;
  for (const auto& [node, heard] : nodes_) {
    if (now - heard.changed >= report_lifetime) silent.push_back(node);
  }
  for (const std::string& node : silent) nodes_.erase(node);
  return silent;
}

UsageByPeer OtherNodes::usage() const {
  UsageByPeer total;
  for (const auto& [node, heard] : nodes_) {
    const auto report = saved::decode<UsageReport>(heard.report);
    if (!report || report->version != UsageReport{}.version) continue;
    for (const auto& [peer, used] : report->peers) total[peer] = total[peer] + used;
  }
  return total;
}

}  // namespace varco::sbc::cluster
