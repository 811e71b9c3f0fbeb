#include "sbc/cluster/addresses.hpp"

#include <arpa/inet.h>
#include <ifaddrs.h>

#include <set>

#include "sbc/config/config.hpp"

namespace varco::sbc::cluster {

std::vector<sip::Ipv4> shared_addresses(const Config& config) {
  std::set<sip::Ipv4> addresses;
  for (const Interface& interface : config.interfaces) addresses.insert({interface.address, interface.media_address});
  return {addresses.begin(), addresses.end()};
}

std::optional<std::string> missing_of(std::vector<sip::Ipv4> wanted) {
  ifaddrs* list = nullptr;
  if (::getifaddrs(&list) != 0) return std::nullopt;
  for (const ifaddrs* one = list; one != nullptr; one = one->ifa_next) {
    if (one->ifa_addr == nullptr || one->ifa_addr->sa_family != AF_INET) continue;
    std::erase(wanted, sip::Ipv4{ntohl(reinterpret_cast<const sockaddr_in*>(one->ifa_addr)->sin_addr.s_addr)});
  }
  ::freeifaddrs(list);
  std::string words;
  for (const sip::Ipv4 address : wanted) words += (words.empty() ? "" : ",") + sip::to_string(address);
  return words;
}

}  // namespace varco::sbc::cluster
