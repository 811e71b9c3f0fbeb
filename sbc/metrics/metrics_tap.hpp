#pragma once

#include <initializer_list>
#include <map>
#include <string>
#include <unordered_map>

#include "sbc/call/observer.hpp"
#include "sbc/metrics/metrics.hpp"

namespace varco::sbc {

// Counts one thread's events. It remembers each series that it has used, so that an event takes no shared look-up.
class MetricsTap {
 public:
  explicit MetricsTap(Metrics& metrics) : metrics_(metrics) {}

  void call_became_active(const CallSummary& call);
  void call_became_inactive(const CallSummary& call);
  void call_answered(const CallSummary& call);
  void call_ended(const CallSummary& call, const MediaReport& media);
  void call_refused(const CallSummary& call, const policies::Refusal& refusal);
  void count_attempt(const CallSummary& call, Outcome outcome);  // for one that never became active
  void failed_over(const CallSummary& call);
  void rule_broken(std::string_view peer_name, policies::Rule rule);
  void message(Observer::Direction direction, std::string_view peer_name, const CallSummary* call);
  void message_from_stranger() { metrics_.stranger_messages().Increment(); }
  void probed(std::string_view peer_name, std::optional<std::chrono::microseconds> round_trip);

 private:
  using Labels = std::initializer_list<std::pair<std::string_view, std::string_view>>;

  PeerSeries& peer(std::string_view name);
  void count(Sparse family, Labels labels);
  void count_outcome(const CallSummary& call);
  void count_media(const CallSummary& call, const MediaReport& media);
  void follow_failover(const CallSummary& call);

  Metrics& metrics_;
  std::map<std::string_view, PeerSeries*> peers_;
  std::unordered_map<std::string, prometheus::Counter*> counters_;
  std::string key_;
  // For the calls that have failed over, the peer whose active calls they count among.
  std::map<CallId, PeerSeries*> moved_;
};

}  // namespace varco::sbc
