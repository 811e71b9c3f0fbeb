#include "sbc/admission/ledger.hpp"

#include <cassert>

namespace varco::sbc {
namespace {

// Past this many gapped numbers, those whose gap has ended are dropped.
constexpr std::size_t gaps_kept = 256;

std::size_t keep_last_second(std::deque<Ledger::Time>& admissions, Ledger::Time now) {
  while (!admissions.empty() && now - admissions.front() >= std::chrono::seconds{1}) admissions.pop_front();
  return admissions.size();
}

}  // namespace

void Ledger::Account::forget_old_admissions(Time now) {
  here.incoming.calls_in_last_second = keep_last_second(recent_incoming, now);
  here.outgoing.calls_in_last_second = keep_last_second(recent_outgoing, now);
}

bool Ledger::Account::is_gapped(std::string_view number, Time now) const {
  const auto found = gap_ends.find(number);
  return found != gap_ends.end() && now < found->second;
}

void Ledger::Account::start_gap(std::string_view number, Time now, std::chrono::milliseconds gap) {
  if (gap_ends.size() >= gaps_kept) std::erase_if(gap_ends, [now](const auto& entry) { return entry.second <= now; });
  gap_ends[std::string{number}] = now + gap;
}

void Ledger::Account::add(const Ticket& ticket) {
  auto& usage = here.in(ticket.direction);
  usage.calls += 1;
  usage.kbps += ticket.kbps;
}

policies::Decision<void> Ledger::admit(const Ticket& ticket, const policies::AdmissionSettings& settings,
                                       std::string_view mass_calling_number, Time now) {
  const bool gapping = !mass_calling_number.empty() && settings.mass_calling_gap.count() > 0;
  const std::lock_guard lock{mutex_};
  auto& account = accounts_[ticket.peer];
  account.forget_old_admissions(now);
  if (!ticket.emergency) {
    if (gapping && account.is_gapped(mass_calling_number, now)) {
      return tl::unexpected(policies::gapping_refusal(ticket.peer, settings.mass_calling_gap));
    }
    auto fits = policies::check_new_call(ticket.peer, settings, account.here + account.elsewhere, ticket.direction,
                                         ticket.kbps);
    if (!fits) return fits;
  }
  if (gapping) account.start_gap(mass_calling_number, now, settings.mass_calling_gap);
  const bool incoming = ticket.direction == policies::CallDirection::incoming;
  (incoming ? account.recent_incoming : account.recent_outgoing).push_back(now);
  account.add(ticket);
  return {};
}

policies::Decision<void> Ledger::change_bandwidth(const Ticket& ticket, const policies::AdmissionSettings& settings,
                                                  std::uint32_t kbps) {
  const std::lock_guard lock{mutex_};
  auto& account = accounts_[ticket.peer];
  if (kbps > ticket.kbps && !ticket.emergency) {
    auto fits = policies::check_more_bandwidth(ticket.peer, settings, account.here + account.elsewhere,
                                               ticket.direction, kbps - ticket.kbps);
    if (!fits) return fits;
  }
  auto& usage = account.here.in(ticket.direction);
  usage.kbps = usage.kbps - ticket.kbps + kbps;
  return {};
}

void Ledger::restore(const Ticket& ticket) {
  const std::lock_guard lock{mutex_};
  accounts_[ticket.peer].add(ticket);
}

void Ledger::release(const Ticket& ticket) {
  const std::lock_guard lock{mutex_};
  auto& usage = accounts_[ticket.peer].here.in(ticket.direction);
  assert(usage.calls > 0 && usage.kbps >= ticket.kbps);
  usage.calls -= 1;
  usage.kbps -= ticket.kbps;
}

UsageByPeer Ledger::usage(Time now) {
  UsageByPeer usage;
  const std::lock_guard lock{mutex_};
  for (auto& [peer, account] : accounts_) {
    account.forget_old_admissions(now);
    usage.emplace(peer, account.here);
  }
  return usage;
}

std::uint64_t Ledger::calls() const {
  std::uint64_t calls = 0;
  const std::lock_guard lock{mutex_};
  for (const auto& [peer, account] : accounts_) calls += account.here.incoming.calls;
  return calls;
}

void Ledger::set_usage_elsewhere(const UsageByPeer& usage) {
  const std::lock_guard lock{mutex_};
  for (auto& [peer, account] : accounts_) account.elsewhere = {};
  for (const auto& [peer, elsewhere] : usage) accounts_[peer].elsewhere = elsewhere;
}

}  // namespace varco::sbc
