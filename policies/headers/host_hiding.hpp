#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sip/message/message.hpp"

namespace varco::policies {

bool holds_ip_address(std::string_view text);

// Puts our own domain in the place of the sender's addresses and hosts, in any text taken from one message. It knows
// IP addresses, the host of any URI, names in the sender's domain, and the hosts that the message's own Via, Contact,
// Record-Route, From, To and Call-ID show.
class HostHider {
 public:
  HostHider(const sip::Message& message, std::string_view sender_domain, std::string_view own_domain)
      : message_(message), sender_domain_(sender_domain), own_domain_(own_domain) {}

  std::string hide(std::string_view text);

 private:
  bool is_senders_host(std::string_view word);
  std::vector<std::string_view> hosts_in_message() const;

  const sip::Message& message_;
  std::string_view sender_domain_;
  std::string_view own_domain_;
  std::optional<std::vector<std::string_view>> hosts_;  // few messages need them
};

}  // namespace varco::policies
