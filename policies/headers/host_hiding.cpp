#include "policies/headers/host_hiding.hpp"

#include <algorithm>

#include "sip/message/syntax.hpp"
#include "sip/message/uri.hpp"

namespace varco::policies {
namespace {

constexpr std::size_t max_known_hosts = 32;
constexpr std::size_t longest_ipv6_reference = 47;
constexpr std::string_view decimal_digits = "0123456789";

bool is_host_character(char c) {
  const char lower = sip::to_lower(c);
  return (lower >= 'a' && lower <= 'z') || (c >= '0' && c <= '9') || c == '.' || c == '-';
}

bool ends_with_ignoring_case(std::string_view text, std::string_view end) {
  return text.size() >= end.size() && sip::equals_ignoring_case(text.substr(text.size() - end.size()), end);
}

// Each of these gives the length of what it looks for at the start of `text`, or 0.

std::size_t word_length(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::find_if_not(text, is_host_character) - text.begin());
}

std::size_t digits_length(std::string_view text, std::size_t at_most) {
  text = text.substr(0, at_most);
  return std::min(text.find_first_not_of(decimal_digits), text.size());
}

std::size_t port_length(std::string_view text) {
  const std::size_t digits = text.starts_with(':') ? digits_length(text.substr(1), 5) : 0;
  return digits == 0 ? 0 : digits + 1;
}

std::size_t ipv4_length(std::string_view text) {
  std::size_t length = 0;
  for (int group = 0; group < 4; ++group) {
    if (group > 0 && !text.substr(length++).starts_with('.')) return 0;
    const std::size_t digits = digits_length(text.substr(length), 3);
    if (digits == 0) return 0;
    length += digits;
  }
  return length;
}

std::size_t ipv6_length(std::string_view text) {
  if (!text.starts_with('[')) return 0;
  text = text.substr(0, longest_ipv6_reference);
  const std::size_t end = text.find_first_not_of("0123456789abcdefABCDEF:.", 1);
  const bool closed = end != std::string_view::npos && text[end] == ']';
  return closed && std::ranges::count(text.substr(0, end), ':') >= 2 ? end + 1 : 0;
}

// An escape is passed over whole, or the host after "%40" would begin with "40".
std::size_t escape_length(std::string_view text) {
  const bool escape = text.size() >= 3 && text[0] == '%' &&
                      text.substr(1, 2).find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos;
  return escape ? 3 : 0;
}

// Whether the syntax around a word makes it a host.
bool stands_as_host(std::string_view before, std::string_view after) {
  const auto follows = [before](std::string_view lead) { return ends_with_ignoring_case(before, lead); };
  if (follows("@") || follows("%40") || follows("maddr=") || follows("-at=")) return true;
  if (!follows("sip:") && !follows("sips:") && !follows("://")) return false;
  constexpr std::size_t longest_user = 256;
  after = after.substr(0, longest_user);
  const std::size_t end = after.find_first_of("@>, \"");
  return end == std::string_view::npos || after[end] != '@';
}

// The rest of the word stays, because it may be what makes an identifier unique.
void append_without_ipv4(std::string& out, std::string_view word, std::string_view domain) {
  while (!word.empty()) {
    const std::size_t address = ipv4_length(word);
    out += address != 0 ? domain : word.substr(0, 1);
    word.remove_prefix(std::max<std::size_t>(address, 1));
  }
}

}  // namespace

bool holds_ip_address(std::string_view text) {
  for (; !text.empty(); text.remove_prefix(1)) {
    if (ipv4_length(text) != 0 || ipv6_length(text) != 0) return true;
  }
  return false;
}

std::string HostHider::hide(std::string_view text) {
  std::string out;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view rest = text.substr(at);
    const std::size_t ipv6 = ipv6_length(rest);
    const std::string_view word = rest.substr(0, ipv6 != 0 ? ipv6 : word_length(rest));
    const std::string_view after = rest.substr(word.size());
    std::size_t taken = word.size();
    if (word.empty()) {
      taken = std::max<std::size_t>(escape_length(rest), 1);
      out += rest.substr(0, taken);
    } else if (ipv6 != 0 || stands_as_host(text.substr(0, at), after) || is_senders_host(word)) {
      out += word == "anonymous.invalid" || word == "unknown.invalid" ? word : own_domain_;
      taken += port_length(after);
    } else if (holds_ip_address(word)) {
      append_without_ipv4(out, word, own_domain_);
      taken += port_length(after);
    } else {
      out += word;
    }
    at += taken;
  }
  return out;
}

bool HostHider::is_senders_host(std::string_view word) {
  while (word.ends_with('.')) word.remove_suffix(1);
  if (word.find('.') == std::string_view::npos) return false;
  const auto within = [word](std::string_view domain) {
    if (domain.empty() || !ends_with_ignoring_case(word, domain)) return false;
    return word.size() == domain.size() || word[word.size() - domain.size() - 1] == '.';
  };
  if (within(sender_domain_)) return true;
  if (!hosts_) hosts_ = hosts_in_message();
  return std::ranges::any_of(*hosts_, within);
}

std::vector<std::string_view> HostHider::hosts_in_message() const {
  std::vector<std::string_view> hosts;
  const auto note = [&hosts](std::string_view host) {
    if (hosts.size() < max_known_hosts) hosts.push_back(host.substr(0, word_length(host)));
  };
  if (const std::size_t at = message_.call_id().find('@'); at != std::string_view::npos)
    note(message_.call_id().substr(at + 1));
  for (const std::string_view name : {"From", "To", "Contact", "Record-Route"}) {
    for (const std::string_view value : message_.values(name)) {
      if (const auto address = sip::parse_name_addr(value)) note(address->uri.host);
    }
  }
  for (const std::string_view via : message_.values("Via")) {
    const std::string_view protocol_and_host = sip::trim(sip::without_parameters(via));
    note(protocol_and_host.substr(protocol_and_host.find_last_of(" \t") + 1));
  }
  return hosts;
}

}  // namespace varco::policies
