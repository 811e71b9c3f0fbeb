#include "sip/transaction/via.hpp"

#include <cassert>

namespace varco::sip {
namespace {

std::string_view via_name(Transport transport) {
  if (transport == Transport::udp) return "UDP";
  return transport == Transport::tcp ? "TCP" : "TLS";
}

}  // namespace

void write_via(Writer& request, const Path& path, std::string_view branch) {
  request.header("Via", {"SIP/2.0/", via_name(path.transport), " ", to_string(path.local), ";branch=", branch});
}

void set_via_transport(std::string& request, Transport transport) {
  constexpr std::string_view lead = "\r\nVia: SIP/2.0/";
  const std::size_t at = request.find(lead);
  assert(at != std::string::npos);
  request.replace(at + lead.size(), 3, via_name(transport));
}

}  // namespace varco::sip
