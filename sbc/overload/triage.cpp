#include "sbc/overload/triage.hpp"

#include "policies/routing/route.hpp"
#include "sip/message/lines.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc {

std::optional<std::string_view> to_tag_in(std::string_view headers) {
  sip::HeaderReader reader{headers};
  while (const auto line = reader.next()) {
    if (sip::to_lower(line->front()) != 't') continue;
    const auto header = sip::split_header(*line);
    if (sip::equals_ignoring_case(header.name, "To") || sip::equals_ignoring_case(header.name, "t")) {
      return sip::parameter(header.value, "tag");
    }
  }
  return std::nullopt;
}

Urgency triage(std::string_view message, std::string_view disabled_code) {
  constexpr std::string_view invite = "INVITE ";
  message = sip::skip_line_ends(message);
  if (message.starts_with("CANCEL ")) return Urgency::cancel;
  if (!message.starts_with(invite)) return Urgency::urgent;
  const auto target = sip::trim(sip::take_line(message).substr(invite.size()));
  const auto uri = sip::trim(target.substr(0, target.find(' ')));
  if (to_tag_in(message)) return Urgency::urgent;
  return policies::is_emergency_uri(uri, disabled_code) ? Urgency::emergency : Urgency::new_call;
}

}  // namespace varco::sbc
