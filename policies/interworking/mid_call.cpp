#include "policies/interworking/mid_call.hpp"

#include <algorithm>

#include "policies/interworking/isup_numbers.hpp"
#include "sip/message/syntax.hpp"

namespace varco::policies {

isup::Message build_release(Cause cause, isup::Location location) {
  return isup::Message(isup::Type::rel, {{isup::Code::cause, isup::encode_cause({cause.value, location})}});
}

std::optional<Cause> released_with(const IsupBody& body) {
  if (!body.is(isup::Type::rel)) return std::nullopt;
  const auto cause = isup::decode_cause(*body.message->find(isup::Code::cause));
  if (!cause || cause->value == 0) return std::nullopt;
  return Cause{cause->value};
}

std::optional<bool> offer_holds(std::string_view sdp, bool other_side_holds) {
  // The session's lines, then those of the first stream in use, which override them.
  std::string_view direction = "a=sendrecv";
  bool no_address = false;
  bool in_use = true;
  bool seen_stream = false;
  while (!sdp.empty()) {
    const std::size_t end = std::min(sdp.find('\n'), sdp.size() - 1);
    const std::string_view line = sip::trim(sdp.substr(0, end + 1));
    sdp.remove_prefix(end + 1);
    if (line.starts_with("m=")) {
      if (seen_stream) break;
      in_use = seen_stream = !line.substr(std::min(line.find(' '), line.size())).starts_with(" 0 ");
    }
    if (!in_use) continue;
    if (line.starts_with("c=")) no_address = line.ends_with(" 0.0.0.0");
    if (line == "a=sendrecv" || line == "a=sendonly" || line == "a=recvonly" || line == "a=inactive") direction = line;
  }
  if (direction == "a=inactive" && other_side_holds) return std::nullopt;
  return no_address || direction == "a=sendonly" || direction == "a=inactive";
}

isup::Message build_hold_notice(bool holds) {
  return isup::Message(
      isup::Type::cpg,
      {{isup::Code::event, isup::octets({static_cast<unsigned>(isup::Event::progress)})},
       isup::notification_parameter(holds ? isup::Notification::remote_hold : isup::Notification::remote_retrieval)});
}

isup::Message build_identification(const Identity& caller, IsupNumbers form) {
  const unsigned identity_included = caller.number.empty() ? 0 : 1;
  isup::Message irs(isup::Type::irs, {{isup::Code::mcid_response, isup::octets({identity_included})}});
  write_line_identity(irs, isup::Code::calling_number, caller, form);
  return irs;
}

}  // namespace varco::policies
