#pragma once

#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/steady_timer.hpp>
#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "sip/message/framer.hpp"
#include "sip/transport/context.hpp"

namespace varco::sip {

// One TCP or TLS connection, used only on the io_context's thread. Its pending operations keep it alive.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  using Clock = std::chrono::steady_clock;
  using Socket = boost::asio::basic_stream_socket<boost::asio::ip::tcp, boost::asio::io_context::executor_type>;
  enum class Direction : std::uint8_t { incoming, outgoing };

  // An outgoing socket is bound and not yet connected.
  Connection(TransportContext& context, const Path& path, Direction direction, Socket socket);

  void start();
  void send(std::string_view message);
  void check_time(Clock::time_point now);
  void close_at_limit(std::string detail);
  void close();

  bool is_incoming() const { return direction_ == Direction::incoming; }
  bool takes_messages() const { return state_ == State::opening || state_ == State::open; }
  bool is_closed() const { return state_ == State::closed; }
  Clock::time_point last_heard() const { return last_heard_; }

 private:
  enum class State : std::uint8_t { opening, open, leaving, closed };  // leaving: the last words are being sent
  using Error = boost::system::error_code;

  void secure();
  void on_handshake(const Error& error, const std::string& peer_name);
  void begin();
  void read();
  void read_later();
  void on_read(const Error& error, std::size_t size);
  Error read_other_records();
  void take(const Frame& frame);
  void refuse(const Frame& frame);
  void write();
  void on_written(const Error& error, std::size_t size);
  void fail(PathFailure::Kind kind, std::string detail);
  void fail(const Error& error);
  std::size_t unsent() const { return writing_.size() - written_ + queued_.size(); }

  TransportContext& context_;
  const Path path_;
  const Direction direction_;
  State state_ = State::opening;
  bool heard_ = false;
  Socket socket_;
  std::optional<boost::asio::ssl::stream<Socket&>> tls_;
  boost::asio::steady_timer pause_{context_.io};
  Framer framer_;
  std::array<char, 16'384> input_{};
  std::string writing_;  // stays put while a write is under way
  std::size_t written_ = 0;
  std::string queued_;
  Clock::time_point state_since_ = Clock::now();
  Clock::time_point last_heard_ = state_since_;
  Clock::time_point last_written_ = state_since_;
  std::optional<Clock::time_point> message_since_;
};

}  // namespace varco::sip
