#pragma once

#include <chrono>
#include <set>

#include "sbc/call/observer.hpp"

namespace varco::sbc {

// What one thread's calls and peers put in the log. An ordinary call shows only at the debug level: it has its record.
class CallLog {
 public:
  static void started(const CallSummary& call);
  static void answered(const CallSummary& call);
  static void ended(const CallSummary& call, const MediaReport& media);
  static void refused(const CallSummary& call);
  static void failed_over(const CallSummary& call, std::string_view why);
  static void rule_broken(std::string_view peer, const policies::Finding& finding, const CallSummary* call);

  void message_from_stranger(const sip::Path& path);
  void probed(std::string_view peer, const sip::Endpoint& address, bool answered);

 private:
  std::chrono::steady_clock::time_point next_stranger_line_;
  std::set<sip::Endpoint> dead_;
};

}  // namespace varco::sbc
