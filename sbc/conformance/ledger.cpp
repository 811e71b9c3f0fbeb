#include "sbc/conformance/ledger.hpp"

#include <algorithm>
#include <array>

#include "sbc/conformance/ledger_file.hpp"
#include "sbc/log/log.hpp"
#include "sbc/log/text.hpp"

namespace varco::sbc {
namespace {

constexpr std::size_t max_example_bytes = 400;

void keep_example(Breach& breach, std::string_view detail, const LegSummary& leg, const CallSummary* refused) {
  if (std::chrono::abs(breach.last - breach.example.time) < std::chrono::seconds(1)) return;
  const auto clean = [](std::string_view text) { return printable(shortened(text, max_example_bytes)); };
  breach.example = {breach.last, clean(detail), clean(leg.sip_call_id), clean(leg.calling), clean(leg.called)};
  if (refused == nullptr) return;
  breach.example.status = refused->status;
  breach.example.cause = refused->cause.value;
}

// Any other rule is a key of our configuration or a lack of ours, which the other operator can do nothing about.
bool binds_peers(policies::Rule rule) {
  constexpr std::array<std::string_view, 5> publishers{"ST ", "RFC ", "ITU-T ", "3GPP ", "AGCOM "};
  return std::ranges::any_of(publishers, [&](std::string_view name) { return rule.text.starts_with(name); });
}

// Whether a refusal answers something that the peer sent wrongly, and not a limit of ours.
bool is_callers_fault(const policies::Refusal& refusal) {
  constexpr std::array faulty_requests{400, 403, 415, 416, 420, 484, 488, 505, 513};
  constexpr policies::Cause service_not_available{63};  // ST 769 A.2.2
  return binds_peers(refusal.rule) &&
         (std::ranges::count(faulty_requests, refusal.status) != 0 || refusal.cause == service_not_available);
}

}  // namespace

ConformanceLedger::ConformanceLedger(std::filesystem::path file) : file_(std::move(file)) {
  if (auto loaded = read_ledger(file_)) {
    peers_ = std::move(*loaded);
  } else {
    const std::string aside = file_.string() + ".damaged";
    std::error_code ignored;
    std::filesystem::rename(file_, aside, ignored);
    log::warning("conformance reports start afresh", {{"why", loaded.error()}, {"set_aside", aside}});
  }
}

void ConformanceLedger::add_peer(std::string_view peer, WallTime now) {
  const std::lock_guard lock(mutex_);
  changed_ |= peers_.emplace(peer, PeerConformance{now, {}}).second;
}

Breach& ConformanceLedger::breach(std::string_view peer, policies::Rule rule, WallTime now) {
  auto account = peers_.find(peer);
  if (account == peers_.end()) account = peers_.emplace(peer, PeerConformance{now, {}}).first;
  auto& by_rule = account->second.by_rule;
  auto known = by_rule.find(rule.text);
  if (known == by_rule.end()) known = by_rule.emplace(rule.text, Breach{.first = now}).first;
  known->second.last = now;
  changed_ = true;
  return known->second;
}

void ConformanceLedger::note(std::string_view peer, const policies::Finding& finding, const CallSummary* call,
                             WallTime now) {
  if (!binds_peers(finding.rule)) return;
  static const LegSummary no_leg;
  const LegSummary& leg = call == nullptr          ? no_leg
                          : call->in.peer == peer  ? call->in
                          : call->out.peer == peer ? call->out
                                                   : no_leg;
  const std::lock_guard lock(mutex_);
  Breach& broken = breach(peer, finding.rule, now);
  ++broken.tolerated;
  keep_example(broken, finding.detail, leg, nullptr);
}

void ConformanceLedger::note(const CallSummary& call, const policies::Refusal& refusal, WallTime now) {
  if (!is_callers_fault(refusal)) return;
  const std::lock_guard lock(mutex_);
  Breach& broken = breach(call.in.peer, refusal.rule, now);
  ++broken.refused;
  keep_example(broken, refusal.reason, call.in, &call);
}

void ConformanceLedger::note_end(const CallSummary& call, WallTime now) {
  const policies::Rule rule{call.rule};
  const bool answer_unusable =
      !call.answered && call.released_by == ReleasedBy::border && (call.status == 488 || call.status == 502);
  if (!answer_unusable || !binds_peers(rule)) return;
  const std::lock_guard lock(mutex_);
  Breach& broken = breach(call.out.peer, rule, now);
  ++broken.refused;
  keep_example(broken, call.reason, call.out, nullptr);
}

PeerConformance ConformanceLedger::of(std::string_view peer) const {
  const std::lock_guard lock(mutex_);
  const auto account = peers_.find(peer);
  return account == peers_.end() ? PeerConformance{} : account->second;
}

void ConformanceLedger::reset(std::string_view peer, WallTime now) {
  const std::lock_guard lock(mutex_);
  peers_.insert_or_assign(std::string(peer), PeerConformance{now, {}});
  changed_ = true;
}

void ConformanceLedger::save() {
  std::unique_lock lock(mutex_);
  if (!std::exchange(changed_, false)) return;
  const Ledger copy = peers_;
  lock.unlock();

  if (const auto written = write_ledger(file_, copy); !written) {
    log::warning("conformance reports cannot be saved", {{"error", written.error()}});
    lock.lock();
    changed_ = true;
  }
}

}  // namespace varco::sbc
