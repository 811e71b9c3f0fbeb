#include "sbc/trace/hep_sender.hpp"

#include <netinet/in.h>
#include <sys/socket.h>

#include <cerrno>
#include <system_error>

#include "sbc/log/log.hpp"

namespace varco::sbc {

// Only a connected socket hears that the collector's port is closed.
bool HepSender::connect(const sip::Endpoint& collector) {
  if (connected_to_ == collector) return true;
  connected_to_.reset();
  socket_ = media::Descriptor(::socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  const sockaddr_in address{AF_INET, htons(collector.port), {htonl(collector.address.bits)}, {}};
  if (::connect(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) return false;
  connected_to_ = collector;
  return true;
}

void HepSender::send(const sip::Endpoint& collector, std::string_view datagram) {
  if (connect(collector) && ::send(socket_.get(), datagram.data(), datagram.size(), 0) >= 0) {
    ++sent_;
    return;
  }
  const int error = errno;
  ++failed_;
  connected_to_.reset();  // the source address that it chose may have left this host
  const auto now = std::chrono::steady_clock::now();
  if (now < next_complaint_) return;
  next_complaint_ = now + std::chrono::minutes(1);
  log::warning("HEP messages are not delivered",
               {{"collector", sip::to_string(collector)}, {"error", std::generic_category().message(error)}});
}

}  // namespace varco::sbc
