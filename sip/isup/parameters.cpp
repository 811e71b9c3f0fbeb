#include "sip/isup/parameters.hpp"

#include <algorithm>
#include <cassert>

namespace varco::sip::isup {
namespace {

constexpr std::string_view signals = "0123456789ABCDEF";
constexpr unsigned last_octet = 0x80;  // the extension bit
constexpr unsigned diverted = 3;       // redirecting indicators
constexpr unsigned diverted_and_restricted = 4;
constexpr unsigned rerouted_and_restricted = 2;

std::optional<unsigned> nibble_of(char c) {
  const std::size_t found = signals.find(c >= 'a' && c <= 'f' ? static_cast<char>(c - 'a' + 'A') : c);
  if (found == std::string_view::npos) return std::nullopt;
  return static_cast<unsigned>(found);
}

RedirectingReason reason_in(unsigned nibble) {
  const bool known = nibble <= static_cast<unsigned>(RedirectingReason::not_reachable);
  return known ? static_cast<RedirectingReason>(nibble) : RedirectingReason::unknown;
}

}  // namespace

bool is_number(Code code) {
  switch (code) {
    case Code::called_number:
    case Code::calling_number:
    case Code::redirecting_number:
    case Code::redirection_number:
    case Code::connected_number:
    case Code::original_called_number:
    case Code::location_number:
    case Code::generic_number:
      return true;
    default:
      return false;
  }
}

std::optional<Number> decode_number(Code code, std::string_view value) {
  if (!is_number(code)) return std::nullopt;
  Number number;
  if (code == Code::generic_number && !value.empty()) {
    number.qualifier = octet_at(value, 0);
    value.remove_prefix(1);
  }
  if (value.size() < 2) return std::nullopt;
  const unsigned first = octet_at(value, 0);
  const unsigned second = octet_at(value, 1);
  number.nature = static_cast<Nature>(first & 0x7F);
  number.flag = (second & 0x80) != 0;
  number.plan = static_cast<std::uint8_t>((second >> 4) & 7);
  number.presentation = static_cast<Presentation>((second >> 2) & 3);
  number.screening = static_cast<Screening>(second & 3);
  for (std::size_t i = 2; i < value.size(); ++i) {
    number.digits += signals[octet_at(value, i) & 0x0F];
    number.digits += signals[octet_at(value, i) >> 4];
  }
  const bool odd = (first & 0x80) != 0;
  if (odd && !number.digits.empty()) number.digits.pop_back();
  number.end_of_pulsing = number.digits.ends_with('F');
  if (number.end_of_pulsing) number.digits.pop_back();
  if (number.digits.size() > max_digits) return std::nullopt;
  return number;
}

std::optional<Number> find_number(const Message& message, Code code) {
  const auto value = message.find(code);
  return value ? decode_number(code, *value) : std::nullopt;
}

bool are_address_signals(std::string_view digits) {
  return digits.size() <= max_digits && digits.find_first_not_of(signals.substr(0, 15)) == std::string_view::npos;
}

std::string encode_number(Code code, const Number& number) {
  assert(number.digits.size() <= max_digits);
  const std::string digits = number.end_of_pulsing ? number.digits + 'F' : number.digits;
  std::string value = code == Code::generic_number ? octets({number.qualifier}) : "";
  value += octets({(digits.size() % 2 == 1 ? 0x80U : 0U) | static_cast<unsigned>(number.nature),
                   (number.flag ? 0x80U : 0U) | static_cast<unsigned>(number.plan) << 4 |
                       static_cast<unsigned>(number.presentation) << 2 | static_cast<unsigned>(number.screening)});
  for (std::size_t i = 0; i < digits.size(); i += 2) {
    const unsigned second = i + 1 < digits.size() ? nibble_of(digits[i + 1]).value_or(0) : 0;
    value += static_cast<char>(nibble_of(digits[i]).value_or(0) | second << 4);
  }
  return value;
}

std::optional<CauseIndicators> decode_cause(std::string_view value) {
  if (value.empty()) return std::nullopt;
  const std::size_t position = (octet_at(value, 0) & last_octet) != 0 ? 1 : 2;  // after a recommendation, if any
  if (position >= value.size()) return std::nullopt;
  return CauseIndicators{static_cast<std::uint8_t>(octet_at(value, position) & 0x7F),
                         static_cast<Location>(octet_at(value, 0) & 0x0F), std::string(value.substr(position + 1))};
}

std::string encode_cause(const CauseIndicators& cause) {
  return octets({last_octet | static_cast<unsigned>(cause.location), last_octet | cause.value}) + cause.diagnostics;
}

std::optional<Redirection> decode_redirection(std::string_view value) {
  if (value.empty()) return std::nullopt;
  const unsigned indicator = octet_at(value, 0) & 7;
  if (indicator == 0) return std::nullopt;
  Redirection redirection;
  redirection.restricted = indicator == rerouted_and_restricted || indicator == diverted_and_restricted;
  redirection.original_reason = redirection.reason = reason_in(octet_at(value, 0) >> 4);
  if (value.size() > 1) {  // the 1988 version leaves the second octet out after a single diversion
    redirection.counter = std::max<std::uint8_t>(octet_at(value, 1) & 7, 1);
    redirection.reason = reason_in(octet_at(value, 1) >> 4);
  }
  return redirection;
}

std::string encode_redirection(const Redirection& redirection) {
  const bool has_code = redirection.original_reason <= RedirectingReason::unconditional;
  const unsigned original = has_code ? static_cast<unsigned>(redirection.original_reason) : 0;
  return octets({(redirection.restricted ? diverted_and_restricted : diverted) | original << 4,
                 std::clamp<unsigned>(redirection.counter, 1, 5) | static_cast<unsigned>(redirection.reason) << 4});
}

bool notifies(const Message& message, Notification notification) {
  return std::ranges::any_of(message.parameters(), [notification](const Parameter& parameter) {
    return parameter.code == Code::generic_notification && !parameter.value.empty() &&
           (octet_at(parameter.value, 0) & 0x7F) == static_cast<int>(notification);
  });
}

Parameter notification_parameter(Notification notification) {
  return {Code::generic_notification, octets({last_octet | static_cast<unsigned>(notification)})};
}

std::string to_hex(std::string_view bytes) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    text += digits[octet_at(bytes, i) >> 4];
    text += digits[octet_at(bytes, i) & 0x0F];
  }
  return text;
}

std::optional<std::string> from_hex(std::string_view text) {
  if (text.size() % 2 != 0) return std::nullopt;
  std::string bytes;
  for (std::size_t i = 0; i < text.size(); i += 2) {
    const auto high = nibble_of(text[i]);
    const auto low = nibble_of(text[i + 1]);
    if (!high || !low) return std::nullopt;
    bytes += static_cast<char>(*high << 4 | *low);
  }
  return bytes;
}

}  // namespace varco::sip::isup
