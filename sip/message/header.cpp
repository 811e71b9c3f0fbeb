#include "sip/message/header.hpp"

#include <array>

#include "sip/message/syntax.hpp"

namespace varco::sip {
namespace {

// clang-format off
constexpr std::string_view registered_names[] = {
    "Accept", "Accept-Contact", "Accept-Encoding", "Accept-Language", "Alert-Info", "Allow", "Allow-Events",
    "Attestation-Info", "Authorization", "Call-ID", "Call-Info", "Contact", "Content-Disposition", "Content-Encoding",
    "Content-ID", "Content-Language", "Content-Length", "Content-Transfer-Encoding", "Content-Type", "CSeq", "Date",
    "Diversion", "Error-Info", "Event", "Expires", "From", "Geolocation", "Geolocation-Error", "Geolocation-Routing",
    "History-Info", "Identity", "Identity-Info", "Info-Package", "Max-Forwards", "MIME-Version", "Min-SE",
    "Organization", "Origination-Id", "P-Access-Network-Info", "P-Asserted-Identity", "P-Called-Party-ID",
    "P-Charging-Vector", "P-Early-Media", "P-Media-Authorization", "P-Preferred-Identity", "Priority", "Privacy",
    "Proxy-Authenticate", "Proxy-Authorization", "Proxy-Require", "RAck", "Reason", "Record-Route", "Recv-Info",
    "Refer-To", "Referred-By", "Reject-Contact", "Remote-Party-ID", "Replaces", "Request-Disposition", "Require",
    "Resource-Priority", "Retry-After", "Route", "RSeq", "Server", "Session-Expires", "Session-ID", "Subject",
    "Subscription-State", "Supported", "Timestamp", "To", "Unsupported", "User-Agent", "User-to-User", "Via", "Warning",
    "WWW-Authenticate"};

// By letter, from 'a' (RFC 3261 §7.3.3 and its extensions).
constexpr std::array<std::string_view, 26> compact_forms = {
    "Accept-Contact", "Referred-By", "Content-Type", "Request-Disposition", "Content-Encoding", "From", "", "",
    "Call-ID", "Reject-Contact", "Supported", "Content-Length", "Contact", "Identity-Info", "Event", "", "", "Refer-To",
    "Subject", "To", "Allow-Events", "Via", "", "Session-Expires", "Identity", ""};
// clang-format on

constexpr std::size_t name_slots = 256;

constexpr std::size_t first_slot_of(std::string_view name) {
  const auto letter = [](char c) { return static_cast<std::size_t>(static_cast<unsigned char>(to_lower(c))); };
  return (name.size() * 61 + letter(name.front()) * 17 + letter(name.back())) % name_slots;
}

constexpr auto name_table = [] {
  std::array<std::string_view, name_slots> table;
  table.fill("");
  for (const std::string_view name : registered_names) {
    std::size_t slot = first_slot_of(name);
    while (!table[slot].empty()) slot = (slot + 1) % name_slots;
    table[slot] = name;
  }
  return table;
}();

}  // namespace

std::string_view canonical_name(std::string_view name) {
  if (name.empty()) return name;
  if (const char letter = to_lower(name.front()); name.size() == 1 && letter >= 'a' && letter <= 'z') {
    const std::string_view long_name = compact_forms[static_cast<std::size_t>(letter - 'a')];
    return long_name.empty() ? name : long_name;
  }
  for (std::size_t slot = first_slot_of(name); !name_table[slot].empty(); slot = (slot + 1) % name_slots) {
    if (equals_ignoring_case(name_table[slot], name)) return name_table[slot];
  }
  return name;
}

}  // namespace varco::sip
