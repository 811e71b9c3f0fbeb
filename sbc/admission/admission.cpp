#include "sbc/admission/admission.hpp"

#include <utility>

#include "sbc/admission/ledger.hpp"
#include "sbc/config/config.hpp"

namespace varco::sbc {

Admission::Admission() : ledger_{std::make_unique<Ledger>()} {}

Admission::~Admission() = default;

policies::Decision<Ticket> Admission::admit_incoming(const Peer& from, const Attempt& attempt, Time now) {
  if (!attempt.emergency && ledger_->draining()) return tl::unexpected(policies::draining_refusal());
  Ticket ticket{from.name, policies::CallDirection::incoming, attempt.kbps, attempt.emergency};
  return ledger_->admit(ticket, from.admission, {}, now).map([&] { return std::move(ticket); });
}

// Gapping protects the network that serves the number, so it counts the calls from all peers together.
policies::Decision<Ticket> Admission::admit_outgoing(const Peer& to, const Attempt& attempt, Time now) {
  Ticket ticket{to.name, policies::CallDirection::outgoing, attempt.kbps, attempt.emergency};
  return ledger_->admit(ticket, to.admission, attempt.mass_calling_number, now).map([&] { return std::move(ticket); });
}

policies::Decision<void> Admission::change_bandwidth(Ticket& ticket, const Peer& peer, std::uint32_t kbps) {
  if (ticket.peer.empty() || kbps == ticket.kbps) return {};
  auto changed = ledger_->change_bandwidth(ticket, peer.admission, kbps);
  if (changed) ticket.kbps = kbps;
  return changed;
}

void Admission::release(Ticket& ticket) {
  if (!ticket.peer.empty()) ledger_->release(std::exchange(ticket, {}));
}

void Admission::restore(const Ticket& ticket) {
  if (!ticket.peer.empty()) ledger_->restore(ticket);
}

}  // namespace varco::sbc
