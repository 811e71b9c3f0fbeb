#include "policies/interworking/isup_body.hpp"

#include <algorithm>
#include <utility>

#include "sip/isup/parameters.hpp"
#include "sip/message/syntax.hpp"

namespace varco::policies {
namespace {

// RFC 3204 §3: these variants lay their messages out in another way. `base` names what a private version rests on.
bool is_other_variant(const sip::Part& part) {
  const std::string_view type = part.header("Content-Type").value_or("");
  for (const std::string_view name : {"version", "base"}) {
    const std::string value = sip::unquote(sip::parameter(type, name).value_or(""));
    for (const std::string_view variant : {"ansi", "gr3", "ttc"}) {
      if (sip::starts_with_ignoring_case(value, variant)) return true;
    }
  }
  return false;
}

bool is_agreed(const CrossingSettings& settings, std::uint8_t code) {
  const auto& agreed = settings.isup_national_codes;
  return code < isup::first_national_code || !agreed || std::ranges::count(*agreed, code) != 0;
}

void remove_restricted_numbers(isup::Message& message) {
  if ((message.octet(isup::Code::redirection_number_restriction).value_or(0) & 3) != 0) {
    message.remove(isup::Code::redirection_number);
  }
  message.remove_if([](const isup::Parameter& parameter) {
    if (!isup::is_number(parameter.code)) return false;
    const auto number = isup::decode_number(parameter.code, parameter.value);
    return !number || number->is_restricted();
  });
}

}  // namespace

IsupBody read_isup(const Party& from, const Received& received, Findings& findings) {
  IsupBody body{sip::find_part(received.parts, isup_media_type)};
  if (body.part == nullptr) return body;
  if (!from.speaks_isup()) {
    findings.push_back({Rule{"ST 769 5"}, "an ISUP body from a peer whose profile is sip was dropped"});
    return {};
  }
  if (is_other_variant(*body.part)) {
    body.fault = "it is not ITU-T ISUP";
  } else if (auto message = isup::Message::decode(body.part->content)) {
    body.message = std::move(*message);
  } else {
    body.fault = message.error();
  }
  return body;
}

std::optional<sip::Part> isup_part_for(const Party& to, bool trusted, isup::Message message,
                                       const sip::Part* received) {
  if (!is_agreed(*to.settings, static_cast<std::uint8_t>(message.type()))) return std::nullopt;
  message.remove_if([&to](const isup::Parameter& parameter) {
    return !is_agreed(*to.settings, static_cast<std::uint8_t>(parameter.code));
  });
  if (!trusted) remove_restricted_numbers(message);
  if (received != nullptr) return sip::Part{received->headers, message.encode()};
  return sip::make_part("application/ISUP; version=itu-t92+", message.encode(), "signal; handling=required");
}

}  // namespace varco::policies
