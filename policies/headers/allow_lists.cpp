#include "policies/headers/allow_lists.hpp"

#include <algorithm>
#include <array>

#include "sip/message/header.hpp"
#include "sip/message/syntax.hpp"

namespace varco::policies {
namespace {

// clang-format off
constexpr auto leg_headers = std::to_array<std::string_view>({
    "Via", "Route", "Record-Route", "Contact", "Call-ID", "CSeq", "Max-Forwards", "Path", "Service-Route",
    "Allow", "Accept", "Supported", "Require", "Proxy-Require", "Unsupported", "RSeq", "RAck", "Session-Expires",
    "Min-SE", "MIME-Version", "Replaces", "Join", "Target-Dialog", "In-Reply-To"});
constexpr auto rebuilt_headers = std::to_array<std::string_view>({
    "From", "To", "P-Asserted-Identity", "P-Preferred-Identity", "Privacy", "History-Info", "Diversion", "Reason",
    "P-Early-Media", "User-to-User"});
constexpr auto crossing_headers = std::to_array<std::string_view>({
    "Alert-Info", "Priority", "Retry-After", "Info-Package", "Recv-Info"});
constexpr auto emergency_headers = std::to_array<std::string_view>({
    "Geolocation", "Geolocation-Routing", "Geolocation-Error", "Call-Info", "P-Access-Network-Info",
    "Resource-Priority"});
constexpr auto crossing_methods = std::to_array<std::string_view>({
    "INVITE", "ACK", "CANCEL", "BYE", "OPTIONS", "PRACK", "UPDATE", "INFO"});
constexpr auto crossing_bodies = std::to_array<std::string_view>({"application/dtmf-relay", "application/dtmf"});
// clang-format on

template <typename Names>
bool lists(const Names& names, std::string_view name) {
  return std::ranges::any_of(names,
                             [name](std::string_view listed) { return sip::equals_ignoring_case(listed, name); });
}

}  // namespace

bool is_leg_header(std::string_view name) {
  name = sip::canonical_name(name);
  return lists(leg_headers, name) || sip::starts_with_ignoring_case(name, "Content-");
}

bool is_rebuilt_header(std::string_view name) { return lists(rebuilt_headers, sip::canonical_name(name)); }

bool header_crosses(std::string_view name, const CrossingSettings& from, const CrossingSettings& to, bool emergency) {
  if (lists(crossing_headers, name) || (emergency && lists(emergency_headers, name))) return true;
  return (lists(from.headers, name) || lists(to.headers, name)) && !is_leg_header(name) && !is_rebuilt_header(name);
}

bool body_crosses(std::string_view type, const CrossingSettings& from, const CrossingSettings& to, bool emergency) {
  // RFC 6442, RFC 7852 and, for eCall, RFC 8147.
  const bool locates = sip::equals_ignoring_case(type, "application/pidf+xml") ||
                       sip::starts_with_ignoring_case(type, "application/EmergencyCallData.");
  return (emergency && locates) || lists(crossing_bodies, type) || lists(from.body_types, type) ||
         lists(to.body_types, type);
}

std::span<const std::string_view> built_in_methods() { return crossing_methods; }
std::span<const std::string_view> built_in_bodies() { return crossing_bodies; }

}  // namespace varco::policies
