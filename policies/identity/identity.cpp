#include "policies/identity/identity.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "policies/numbering/global_form.hpp"
#include "sip/message/syntax.hpp"
#include "sip/message/uri.hpp"

namespace varco::policies {
namespace {

constexpr std::size_t max_name_bytes = 128;
constexpr std::size_t max_category_bytes = 32;
constexpr std::size_t shortest_number = 8;  // "+39" and five digits

constexpr std::array<std::pair<std::string_view, bool Privacy::*>, 5> privacy_values{{{"id", &Privacy::id},
                                                                                      {"user", &Privacy::user},
                                                                                      {"header", &Privacy::header},
                                                                                      {"history", &Privacy::history},
                                                                                      {"none", &Privacy::none}}};

Privacy read_privacy(const sip::Message& message) {
  Privacy privacy;
  // The separator is a semicolon, but commas are met too.
  for (const std::string_view list : message.values("Privacy")) {
    for (const std::string_view value : sip::split_values(list, ';')) {
      for (const auto& [name, member] : privacy_values) privacy.*member |= sip::equals_ignoring_case(value, name);
    }
  }
  return privacy;
}

std::string privacy_value(Privacy privacy) {
  privacy.none = privacy.none && !privacy.restricts() && !privacy.history;
  privacy.id = privacy.restricts();  // the next network may look at this value alone
  std::string value;
  for (const auto& [name, member] : privacy_values) {
    if (!(privacy.*member)) continue;
    if (!value.empty()) value += ';';
    value += name;
  }
  return value;
}

std::string name_in(const sip::AddressParts& address) {
  return address.display_name.size() <= max_name_bytes ? sip::unquote(address.display_name) : "";
}

// Taking a URI apart costs more than all else here, and few URIs have anything to find. `word` is in lower case.
std::optional<sip::Uri> parsed_if_it_holds(std::string_view word, std::string_view uri) {
  if (std::ranges::search(uri, word, {}, [](char c) { return sip::to_lower(c); }).empty()) return std::nullopt;
  return sip::parse_uri(uri);
}

bool shows_nobody(std::string_view text) {
  const auto uri = parsed_if_it_holds("anonymous", text);
  return uri && (sip::equals_ignoring_case(uri->user, "anonymous") ||
                 sip::equals_ignoring_case(uri->host, "anonymous.invalid"));
}

// A sip: URI should have it in the user part; some switches put it after the host.
std::string category_in(std::string_view text) {
  const auto uri = parsed_if_it_holds("cpc", text);
  if (!uri) return {};
  std::string category(sip::parameter(uri->user, "cpc").value_or(sip::parameter(uri->parameters, "cpc").value_or("")));
  std::ranges::transform(category, category.begin(), sip::to_lower);
  const bool plain = std::ranges::all_of(category, [](char c) { return (c >= 'a' && c <= 'z') || c == '-'; });
  return plain && category.size() <= max_category_bytes ? category : "";
}

std::string name_addr(std::string_view name, std::string_view uri) {
  std::string value = name.empty() ? "" : sip::quote(name) + ' ';
  value.reserve(value.size() + uri.size() + 2);
  value.append(1, '<').append(uri).append(1, '>');
  return value;
}

// `number`, if given, takes the place of the header's.
Identity asserted_in(const sip::Message& message, std::optional<std::string_view> number) {
  Identity identity{.number = std::string(number.value_or("")), .privacy = read_privacy(message)};
  for (const std::string_view value : message.values("P-Asserted-Identity")) {
    const auto address = sip::split_name_addr(value);
    if (!address) continue;
    if (!number && identity.number.empty()) identity.number = global_form(address->uri).value_or(GlobalNumber{}).text;
    if (identity.name.empty()) identity.name = name_in(*address);
    if (identity.category.empty()) identity.category = category_in(address->uri);
  }
  return identity;
}

}  // namespace

std::optional<std::string> subscriber_number(std::string_view uri_or_number) {
  auto number = global_form(uri_or_number);
  if (!number || number->text.size() < shortest_number) return std::nullopt;
  return std::move(number->text);
}

Identity read_identity(const sip::Message& message) { return asserted_in(message, std::nullopt); }

Identity read_caller(const sip::Message& invite, std::string_view number) {
  Identity caller = asserted_in(invite, number);
  const auto from = sip::split_name_addr(invite.from().value);
  if (!from) return caller;
  caller.from_number = subscriber_number(from->uri).value_or("");
  caller.from_name = name_in(*from);
  if (caller.category.empty()) caller.category = category_in(from->uri);
  caller.anonymous = shows_nobody(from->uri);
  // Without this the next network would show the asserted number of a caller who hid it.
  if (caller.anonymous && !caller.number.empty() && !caller.privacy.none) caller.privacy.id = true;
  return caller;
}

void write_identity(const Identity& identity, std::string_view domain, bool trusted,
                    std::vector<sip::Header>& headers) {
  if (!identity.number.empty() && (trusted || !identity.privacy.restricts())) {
    const bool ordinary = identity.category.empty() || identity.category == "ordinary";
    const std::string uri = ordinary ? phone_uri(identity.number, domain)
                                     : phone_uri(identity.number + ";cpc=" + identity.category, domain);
    headers.push_back({"P-Asserted-Identity", name_addr(identity.name, uri)});
  }
  if (std::string value = privacy_value(identity.privacy); !value.empty())
    headers.push_back({"Privacy", std::move(value)});
}

std::string from_value(const Identity& caller, std::string_view domain, bool trusted) {
  if (caller.anonymous || caller.privacy.hides_from() || (caller.privacy.restricts() && !trusted)) {
    return R"("Anonymous" <sip:anonymous@anonymous.invalid>)";
  }
  const std::string& number = caller.from_number.empty() ? caller.number : caller.from_number;
  if (number.empty()) return "<sip:unavailable@unknown.invalid>";  // 3GPP TS 23.003 §13.7
  return name_addr(caller.from_name, phone_uri(number, domain));
}

}  // namespace varco::policies
