// Tells an emergency call from its Request-URI alone, even one that is malformed.
#include <bitset>

#include "policies/numbering/sos.hpp"
#include "policies/numbering/spelling.hpp"
#include "policies/routing/analysis.hpp"

namespace varco::policies {
namespace routing {
namespace {

bool holds_emergency_code(std::string_view digits, std::string_view disabled_code) {
  for (std::size_t at = 0; at < digits.size(); ++at) {
    if (is_emergency_code(digits.substr(at, 3), {}) || is_emergency_code(digits.substr(at, 4), {})) return true;
  }
  return !disabled_code.empty() && digits.ends_with(disabled_code);
}

std::optional<Service> emergency_service_of(std::string_view digits, std::string_view disabled_code) {
  if (const auto called = parse_called(digits, {{}, disabled_code})) {
    return is_emergency(called->service) ? std::optional(called->service) : std::nullopt;
  }
  const auto has_form = [&](Form form) { return digits.starts_with(format_of(form).code); };
  if (has_form(Form::c96)) return Service::ecall;
  // C99 also carries services of public utility.
  if (has_form(Form::c97) || (has_form(Form::c99) && holds_emergency_code(digits, disabled_code)))
    return Service::emergency;
  return std::nullopt;
}

}  // namespace

bool is_emergency_code(std::string_view digits, std::string_view disabled_code) {
  const auto kind = classify(digits);
  return (kind && is_emergency(service_of(*kind))) || (!digits.empty() && digits == disabled_code);
}

std::string_view number_without_context(std::string_view uri) {
  const std::string_view number = number_part(uri);
  return number.substr(0, number.find(';'));
}

std::optional<Service> emergency_service_in(std::string_view request_uri, std::string_view disabled_code) {
  if (const auto sos = sos_service(request_uri, {}))
    return sos->ecall == Ecall::no ? Service::emergency : Service::ecall;
  const auto spelling = read_spelling(number_without_context(request_uri));
  if (!spelling) return std::nullopt;
  // The code may stand behind carrier codes and a renter's id, of 4 to 6 characters each, and behind 0039.
  std::bitset<longest_spelling + 8> starts{1};
  for (std::size_t at = 0; at < spelling->digits.size(); ++at) {
    if (!starts[at]) continue;
    const std::string_view rest = std::string_view(spelling->digits).substr(at);
    if (rest.starts_with("0039")) {
      starts.set(at + 4);
    } else if (rest != disabled_code && (rest.starts_with("10") || rest.starts_with("C1"))) {
      starts.set(at + 4).set(at + 5).set(at + 6);
    } else if (const auto service = emergency_service_of(rest, disabled_code)) {
      return service;
    }
  }
  return std::nullopt;
}

}  // namespace routing

bool is_emergency_uri(std::string_view request_uri, std::string_view disabled_code) {
  return routing::emergency_service_in(request_uri, disabled_code).has_value();
}

}  // namespace varco::policies
