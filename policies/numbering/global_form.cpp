#include "policies/numbering/global_form.hpp"

#include "policies/numbering/kind.hpp"
#include "policies/numbering/routing_number.hpp"
#include "policies/numbering/spelling.hpp"

namespace varco::policies {

std::optional<GlobalNumber> global_form(std::string_view uri_or_number) {
  const auto spelling = read_spelling(number_part(uri_or_number));
  if (!spelling || !classify(spelling->digits)) return std::nullopt;
  return to_global(spelling->digits);
}

std::string phone_uri(std::string_view number, std::string_view domain) {
  constexpr std::string_view scheme = "sip:";
  constexpr std::string_view parameter = ";user=phone";
  std::string uri;
  uri.reserve(scheme.size() + number.size() + 1 + domain.size() + parameter.size());
  uri.append(scheme).append(number).append(1, '@').append(domain).append(parameter);
  return uri;
}

}  // namespace varco::policies
