#include "sip/transaction/transactions.hpp"

#include <utility>

namespace varco::sip {
namespace {

template <typename Transaction, typename Predicate>
Transaction* first_where(const std::vector<std::unique_ptr<Transaction>>& transactions, Predicate matches) {
  for (const auto& transaction : transactions) {
    if (matches(*transaction)) return transaction.get();
  }
  return nullptr;
}

}  // namespace

Transactions::Transactions(TimerQueue& timers, Network& network, std::function<void()> on_empty)
    : timers_(timers), network_(network), on_empty_(std::move(on_empty)) {}

ClientTransaction& Transactions::send(OutgoingRequest request, OutcomeHandler handler) {
  return *clients_.emplace_back(std::make_unique<ClientTransaction>(*this, std::move(request), std::move(handler)));
}

ServerTransaction& Transactions::accept(Message request, const Path& arrival) {
  return *servers_.emplace_back(std::make_unique<ServerTransaction>(*this, std::move(request), arrival));
}

ClientTransaction* Transactions::client(std::string_view branch, Method method) const {
  return first_where(clients_, [&](const auto& each) { return each.method() == method && each.branch() == branch; });
}

ServerTransaction* Transactions::server(const Message& request, Method method) const {
  return first_where(servers_,
                     [&](const auto& each) { return each.method() == method && each.shares_branch_with(request); });
}

ServerTransaction* Transactions::invite_server(std::uint32_t cseq) const {
  return first_where(servers_,
                     [&](const auto& each) { return each.method() == Method::invite && each.cseq() == cseq; });
}

ServerTransaction* Transactions::awaiting_ack() const {
  return first_where(servers_, [](const auto& each) { return each.awaits_ack(); });
}

std::vector<ServerTransaction*> Transactions::pending_servers() const {
  std::vector<ServerTransaction*> pending;
  for (const auto& server : servers_) {
    if (server->pending()) pending.push_back(server.get());
  }
  return pending;
}

void Transactions::on_transport_error(const Path& path) {
  // By index and to the present size: a handler may start new transactions, which this error is not about.
  for (std::size_t i = 0, count = clients_.size(); i < count; ++i) clients_[i]->on_transport_error(path);
}

void Transactions::remove(const ClientTransaction& transaction) {
  std::erase_if(clients_, [&](const auto& each) { return each.get() == &transaction; });
  if (size() == 0) on_empty_();
}

void Transactions::remove(const ServerTransaction& transaction) {
  std::erase_if(servers_, [&](const auto& each) { return each.get() == &transaction; });
  if (size() == 0) on_empty_();
}

}  // namespace varco::sip
