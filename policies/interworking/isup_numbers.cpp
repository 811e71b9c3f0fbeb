#include "policies/interworking/isup_numbers.hpp"

#include <fmt/format.h>

namespace varco::policies {
namespace {

constexpr std::string_view italy = "+39";

// ST 763-16 table 4.5 for geographic and mobile numbers; ST 763-14 §6.5 and ST 763-15 §6.3.1 for the rest.
isup::Nature national_nature(isup::Code code, std::string_view digits) {
  const bool routes = code == isup::Code::called_number || code == isup::Code::redirection_number;
  const bool geographic = digits.starts_with('0') && !digits.starts_with("0180");
  return !routes || geographic || digits.starts_with('3') ? isup::Nature::national : isup::Nature::subscriber;
}

// Leaves the number alone, filler and all, unless the digits or their nature differ.
bool give_digits(isup::Number& number, isup::Code code, std::string_view global, IsupNumbers form) {
  const isup::Number before = number;
  const bool national = form == IsupNumbers::national && global.starts_with(italy);
  const std::string_view digits = global.substr(national ? italy.size() : 1);
  if (!isup::are_address_signals(digits)) return false;
  number.digits = digits;
  number.nature = national ? national_nature(code, digits) : isup::Nature::international;
  number.plan = isup::e164_plan;
  if (number.presentation == isup::Presentation::unavailable) number.presentation = isup::Presentation::allowed;
  if (code == isup::Code::called_number && form == IsupNumbers::national) number.flag = true;
  return number != before;
}

}  // namespace

std::string global_of(const isup::Number& number) {
  if (number.digits.empty() || number.plan > isup::e164_plan) return {};
  switch (number.nature) {
    case isup::Nature::international:
      return '+' + number.digits;
    case isup::Nature::national:
    case isup::Nature::subscriber:
    case isup::Nature::unknown:
      return number.digits.starts_with("00") ? '+' + number.digits.substr(2) : std::string(italy) + number.digits;
  }
  return {};
}

std::string global_in(const isup::Message& message, isup::Code code) {
  const auto number = isup::find_number(message, code);
  return number ? global_of(*number) : "";
}

void put_number(isup::Message& message, isup::Code code, std::string_view global, IsupNumbers form,
                isup::Number blank) {
  if (global.empty()) return;
  isup::Number number = isup::find_number(message, code).value_or(std::move(blank));
  const bool completes = code == isup::Code::calling_number && number.flag && global_of(number) != global;
  if (completes) number.flag = false;
  if (give_digits(number, code, global, form)) message.set(code, isup::encode_number(code, number));
}

void restrict_number(isup::Message& message, isup::Code code) {
  for (std::size_t i = 0; i < message.parameters().size(); ++i) {
    if (message.parameters()[i].code != code) continue;
    auto number = isup::decode_number(code, message.parameters()[i].value);
    if (!number || number->presentation != isup::Presentation::allowed) continue;
    if (code == isup::Code::generic_number && number->qualifier != isup::additional_calling_number) continue;
    number->presentation = isup::Presentation::restricted;
    message.replace(i, isup::encode_number(code, *number));
  }
}

void reform_numbers(isup::Message& message, IsupNumbers form) {
  for (std::size_t i = 0; i < message.parameters().size(); ++i) {
    const isup::Code code = message.parameters()[i].code;
    if (code == isup::Code::called_number) continue;
    auto number = isup::decode_number(code, message.parameters()[i].value);
    if (!number || number->presentation == isup::Presentation::unavailable) continue;
    // These two may hold codes that only their sender understands.
    const bool free_form = code == isup::Code::generic_number || code == isup::Code::location_number;
    if (free_form && number->nature != isup::Nature::national && number->nature != isup::Nature::international)
      continue;
    const std::string global = global_of(*number);
    if (!global.empty() && give_digits(*number, code, global, form))
      message.replace(i, isup::encode_number(code, *number));
  }
}

void reconcile_number(std::string& in_sip, std::string_view in_isup, std::string_view what, Findings& findings) {
  if (in_sip.empty()) {
    in_sip = in_isup;
  } else if (!in_isup.empty() && in_isup != in_sip) {
    findings.push_back(
        {isup_agreement_rule, fmt::format("the {} number is {} in SIP and {} in ISUP", what, in_sip, in_isup)});
  }
}

void read_line_identity(const isup::Message& message, isup::Code code, Identity& identity, Findings& findings) {
  const auto number = isup::find_number(message, code);
  if (!number) return;
  const bool incomplete = code == isup::Code::calling_number && number->flag;
  const std::string global = global_of(*number);
  // Q.1912.5 §7.1.3: only a number that a network vouches for may become an asserted identity.
  const bool vouched_for =
      number->screening == isup::Screening::verified || number->screening == isup::Screening::network_provided;
  if (!incomplete && (!identity.number.empty() || (vouched_for && subscriber_number(global)))) {
    reconcile_number(identity.number, global, code == isup::Code::calling_number ? "calling" : "connected", findings);
  }
  if (number->is_restricted() && !identity.privacy.restricts()) identity.privacy.id = identity.anonymous = true;
}

void write_line_identity(isup::Message& message, isup::Code code, const Identity& identity, IsupNumbers form) {
  put_number(message, code, identity.number, form, {.screening = isup::Screening::network_provided});
  if (identity.privacy.restricts()) restrict_number(message, code);
}

}  // namespace varco::policies
