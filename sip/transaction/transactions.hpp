#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "sip/transaction/client_transaction.hpp"
#include "sip/transaction/server_transaction.hpp"

namespace varco::sip {

// The transactions of one Call-ID with one peer. They die with it, so their handlers may point at its owner.
class Transactions {
 public:
  // `on_empty` is called when the last transaction has ended; it must not destroy this object there and then.
  Transactions(TimerQueue& timers, Network& network, std::function<void()> on_empty);

  ClientTransaction& send(OutgoingRequest request, OutcomeHandler handler);
  ServerTransaction& accept(Message request, const Path& arrival);

  // These give null where there is none.
  ClientTransaction* client(std::string_view branch, Method method) const;
  ServerTransaction* server(const Message& request, Method method) const;  // with `request`'s branch
  ServerTransaction* invite_server(std::uint32_t cseq) const;
  ServerTransaction* awaiting_ack() const;
  std::vector<ServerTransaction*> pending_servers() const;

  void on_transport_error(const Path& path);

  std::size_t size() const { return clients_.size() + servers_.size(); }
  TimerQueue& timers() const { return timers_; }
  Network& network() const { return network_; }

 private:
  friend class ClientTransaction;
  friend class ServerTransaction;

  void remove(const ClientTransaction& transaction);
  void remove(const ServerTransaction& transaction);

  TimerQueue& timers_;
  Network& network_;
  std::function<void()> on_empty_;
  std::vector<std::unique_ptr<ClientTransaction>> clients_;
  std::vector<std::unique_ptr<ServerTransaction>> servers_;
};

}  // namespace varco::sip
