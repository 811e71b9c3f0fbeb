#include "policies/headers/signals.hpp"

#include <algorithm>
#include <utility>

#include "sip/isup/parameters.hpp"
#include "sip/message/syntax.hpp"

namespace varco::policies {
namespace {

std::string read_early_media(const sip::Message& message) {
  std::string value;
  for (const std::string_view given : message.values("P-Early-Media")) {
    for (const std::string_view known : {"sendrecv", "sendonly", "recvonly", "inactive", "gated", "supported"}) {
      if (sip::equals_ignoring_case(given, known)) value.append(value.empty() ? "" : ", ").append(known);
    }
  }
  return value;
}

std::string user_to_user_in(const sip::Message& message) {
  for (const std::string_view value : message.values("User-to-User")) {
    const auto is = [value](std::string_view name, std::string_view usual) {
      return sip::equals_ignoring_case(sip::parameter(value, name).value_or(usual), usual);
    };
    // "isdn-interwork" is the name from before RFC 7434, which its §8 asks to accept.
    if (!is("encoding", "hex") || !(is("purpose", "isdn-uui") || is("purpose", "isdn-interwork"))) continue;
    auto octets = sip::isup::from_hex(sip::unquote(sip::trim(sip::without_parameters(value))));
    if (octets && octets->size() <= max_user_to_user_bytes) return std::move(*octets);
  }
  return {};
}

}  // namespace

Signals read_signals(const sip::Message& message, Identity identity) {
  const auto is_waiting = [](std::string_view alert) {
    return sip::starts_with_ignoring_case(alert, call_waiting_alert);
  };
  return {.identity = std::move(identity),
          .history = read_history(message),
          .early_media = read_early_media(message),
          .user_to_user = user_to_user_in(message),
          .call_waiting = std::ranges::any_of(message.values("Alert-Info"), is_waiting)};
}

void write_signals(const Signals& signals, std::string_view domain, bool trusted, std::vector<sip::Header>& headers) {
  write_identity(signals.identity, domain, trusted, headers);
  if (auto history = history_header(signals.history, domain, trusted)) headers.push_back(std::move(*history));
  if (!signals.early_media.empty()) headers.push_back({"P-Early-Media", signals.early_media});
  if (!signals.user_to_user.empty()) {
    headers.push_back(
        {"User-to-User", sip::isup::to_hex(signals.user_to_user) + ";encoding=hex;purpose=isdn-uui;content=isdn-uui"});
  }
  if (signals.call_waiting) headers.push_back({"Alert-Info", std::string(call_waiting_alert)});
}

}  // namespace varco::policies
