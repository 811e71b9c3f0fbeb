#include "sip/transport/streams.hpp"

#include <algorithm>
#include <utility>

#include "sip/message/message.hpp"
#include "sip/transport/sockets.hpp"

namespace varco::sip {
namespace {

// RFC 3261 §18.2.2: the port in the Via, at the address that the request came from.
Path path_by_via(Path path, std::string_view message) {
  if (!message.starts_with("SIP/")) return path;
  if (const auto response = parse(message)) {
    const std::uint16_t usual = path.transport == Transport::tls ? 5061 : 5060;
    path.remote.port = response->via().port != 0 ? response->via().port : usual;
  }
  return path;
}

}  // namespace

void Streams::add_listener(const Listener& settings, Transport transport, const Endpoint& local, int descriptor) {
  doors_.push_back({settings, transport, local, {context_.io, boost::asio::ip::tcp::v4(), descriptor}});
}

void Streams::start() {
  for (Door& door : doors_) accept(door);
}

void Streams::accept(Door& door) {
  door.acceptor.async_accept(door.caller, [this, &door](boost::system::error_code error, Connection::Socket socket) {
    if (error == boost::asio::error::operation_aborted) return;
    if (error) {
      // Out of descriptors, most likely: trying again at once would spin.
      door.resting = true;
      return sweep_later();
    }
    const Endpoint remote{{door.caller.address().to_v4().to_uint()}, door.caller.port()};
    admit({door.transport, door.local, remote}, std::move(socket));
    accept(door);
  });
}

void Streams::admit(const Path& path, Connection::Socket socket) {
  if (context_.user.accepts(path) && make_room_for(path)) {
    add(path, Connection::Direction::incoming, std::move(socket));
    return;
  }
  ++context_.connections_refused;
  // A reset leaves nothing of ours in TIME_WAIT.
  boost::system::error_code ignored;
  socket.set_option(Connection::Socket::linger(true, 0), ignored);
  socket.close(ignored);
}

// A peer that leaks connections loses its oldest, and can still be heard.
bool Streams::make_room_for(const Path& path) {
  forget_closed();
  std::size_t in_all = 0;
  std::size_t from_address = 0;
  Connection* idlest = nullptr;
  for (const auto& [other, connection] : connections_) {
    if (!connection->is_incoming()) continue;
    ++in_all;
    if (other.remote.address != path.remote.address) continue;
    ++from_address;
    if (idlest == nullptr || connection->last_heard() < idlest->last_heard()) idlest = connection.get();
  }
  if (idlest == nullptr || from_address < context_.limits.connections_per_address) {
    return in_all < context_.limits.connections;
  }
  idlest->close_at_limit("too many connections from this address");
  return true;
}

void Streams::send(const Path& path, std::string_view message) {
  Connection* connection = find(path);
  if (connection == nullptr) {
    const Path other = path_by_via(path, message);
    connection = find(other);
    if (connection == nullptr) connection = connect(other);
  }
  if (connection != nullptr) connection->send(message);
}

Connection* Streams::find(const Path& path) const {
  Connection* newest = nullptr;
  for (auto [entry, end] = connections_.equal_range(path); entry != end; ++entry) {
    if (entry->second->takes_messages()) newest = entry->second.get();
  }
  return newest;
}

Connection* Streams::connect(const Path& path) {
  forget_closed();
  const auto door = std::ranges::find_if(
      doors_, [&](const Door& one) { return one.transport == path.transport && one.local == path.local; });
  const SocketResult descriptor = door != doors_.end()
                                      ? open_outgoing_socket(door->settings)
                                      : tl::unexpected(std::make_error_code(std::errc::address_not_available));
  if (descriptor) {
    return &add(path, Connection::Direction::outgoing, {context_.io, boost::asio::ip::tcp::v4(), *descriptor});
  }
  ++context_.messages_not_sent;
  context_.user.on_failure(path, {PathFailure::Kind::unreachable, descriptor.error().message()});
  context_.user.on_batch_end();
  return nullptr;
}

Connection& Streams::add(const Path& path, Connection::Direction direction, Connection::Socket socket) {
  const auto connection = std::make_shared<Connection>(context_, path, direction, std::move(socket));
  connections_.emplace(path, connection);
  connection->start();
  sweep_later();
  return *connection;
}

void Streams::forget_closed() {
  std::erase_if(connections_, [](const auto& entry) { return entry.second->is_closed(); });
}

// One timer serves every deadline, and stops when there is nothing to watch.
void Streams::sweep_later() {
  if (std::exchange(sweep_due_, true)) return;
  const StreamLimits& limits = context_.limits;
  timer_.expires_after(std::min({limits.setup, limits.message, limits.write, limits.ping}) / 4);
  timer_.async_wait([this](boost::system::error_code error) {
    if (!error) sweep();
  });
}

void Streams::sweep() {
  sweep_due_ = false;
  const auto now = Connection::Clock::now();
  for (const auto& [path, connection] : connections_) {
    // A reload may have removed the peer.
    if (connection->is_incoming() && !context_.user.accepts(path)) connection->close();
    connection->check_time(now);
  }
  forget_closed();
  for (Door& door : doors_) {
    if (std::exchange(door.resting, false)) accept(door);
  }
  if (!connections_.empty()) sweep_later();
}

}  // namespace varco::sip
