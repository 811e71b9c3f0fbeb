#include <algorithm>
#include <string>

#include "policies/headers/allow_lists.hpp"
#include "sbc/config/keys/subjects.hpp"
#include "sip/isup/parameters.hpp"
#include "sip/message/header.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc::config {
namespace {

using policies::HeaderRule;

constexpr std::size_t max_list_entries = 64;
constexpr std::size_t max_rule_text_bytes = 1024;

Kind<std::string> method_kind() {
  return text("a SIP method in capitals, such as \"MESSAGE\"", [](std::string_view name) {
    return sip::is_token(name) && std::ranges::none_of(name, [](char c) { return c >= 'a' && c <= 'z'; });
  });
}

Kind<std::string> header_kind() {
  const auto name = text(
      "the name of an end-to-end header, such as \"Subject\"; Via, Contact, Call-ID and their like "
      "belong to one leg",
      [](std::string_view given) { return sip::is_token(given) && !policies::is_leg_header(given); });
  return convert<std::string>(
      name, [](const std::string& given) { return std::string(sip::canonical_name(given)); },
      [](const std::string& canonical) { return canonical; });
}

Kind<std::string> body_type_kind() {
  return text("a media type without parameters, such as \"text/plain\"", [](std::string_view type) {
    const std::size_t slash = type.find('/');
    return slash != std::string_view::npos && sip::is_token(type.substr(0, slash)) &&
           sip::is_token(type.substr(slash + 1)) && type.find('*') == std::string_view::npos;
  });
}

Kind<std::string> rule_text_kind() {
  return text("one line of at most 1024 bytes", [](std::string_view value) {
    return value.size() <= max_rule_text_bytes && std::ranges::none_of(value, [](char c) { return c >= 0 && c < ' '; });
  });
}

std::optional<std::uint8_t> national_code_in(std::string_view code) {
  const auto octets = sip::isup::from_hex(code.substr(sip::starts_with_ignoring_case(code, "0x") ? 2 : 0));
  if (!octets || octets->size() != 1 || sip::isup::octet_at(*octets, 0) < sip::isup::first_national_code) return {};
  return sip::isup::octet_at(*octets, 0);
}

Kind<std::uint8_t> national_code_kind() {
  return convert<std::uint8_t>(
      text(R"(a code from "0xE0" to "0xFF", in quotes)",
           [](std::string_view code) { return national_code_in(code).has_value(); }),
      [](const std::string& code) { return *national_code_in(code); },
      [](std::uint8_t code) { return "0x" + sip::isup::to_hex(sip::isup::octets({code})); });
}

void check_header_rule(Keys& keys, const HeaderRule& rule) {
  if ((rule.header == "From" || rule.header == "To") && rule.action != HeaderRule::Action::rewrite) {
    keys.error("action", "cannot add or remove " + rule.header, "use \"rewrite\"");
  } else if (rule.action == HeaderRule::Action::remove) {
    if (keys.given("value"))
      keys.error("value", "has no meaning in a rule that removes", "write `match` to remove only some");
  } else if (rule.action == HeaderRule::Action::add && keys.given("match")) {
    keys.error("match", "has no meaning in a rule that adds", "remove it, or use \"rewrite\"");
  } else if (!keys.given("value") && !keys.given("match")) {
    keys.error("value", "is missing", "write the header's new value");
  }
}

void header_rule_keys(Keys& keys, HeaderRule& rule) {
  using enum HeaderRule::Action;
  using enum HeaderRule::Messages;
  const bool has_action = keys.add("action", rule.action,
                                   choice<HeaderRule::Action>({{"add", add}, {"remove", remove}, {"rewrite", rewrite}}),
                                   "What the rule does", required);
  keys.add("header", rule.header, header_kind(), "The header that it works on", required);
  keys.add("value", rule.value, rule_text_kind(), "What is added, or what takes the place of `match`");
  keys.add("match", rule.match, rule_text_kind(), "Plain text that the value must hold",
           {.default_words = "the whole value"});
  keys.add("method", rule.method, method_kind(), "Only in this request and its responses", {.default_words = "all"});
  keys.add("messages", rule.messages,
           choice<HeaderRule::Messages>({{"all", all}, {"requests", requests}, {"responses", responses}}),
           "Only in requests, or only in responses");
  if (has_action) check_header_rule(keys, rule);
}

void isup_keys(Keys& keys, policies::CrossingSettings& crossing) {
  using policies::IsupNumbers;
  using policies::Profile;
  keys.add("profile", crossing.profile, choice<Profile>({{"sip", Profile::sip}, {"sip-i", Profile::sip_i}}),
           "Whether its messages carry ISUP");
  keys.add("isup_numbers", crossing.isup_numbers,
           choice<IsupNumbers>({{"international", IsupNumbers::international}, {"national", IsupNumbers::national}}),
           "The form of numbers in ISUP");
  keys.add("isup_national_codes", crossing.isup_national_codes, list_of(national_code_kind(), 0, max_list_entries),
           "The national-use ISUP messages and parameters that it has agreed to; others are removed",
           {.default_words = "all"});
  keys.add("isup_categories", crossing.isup_categories, list_of(integer<std::uint8_t>(0, 255), 0, max_list_entries),
           "The calling party's categories, beyond 0, 9 and 10, that it has agreed to in an IAM that we build",
           {.default_words = "all"});
  for (const std::string_view key : {"isup_numbers", "isup_national_codes", "isup_categories"}) {
    if (crossing.profile == Profile::sip && keys.given(key)) {
      keys.warn(key, "has no effect on a peer without ISUP", R"(set "profile": "sip-i", or remove it)");
    }
  }
}

void allow_list_keys(Keys& keys, policies::CrossingSettings& crossing) {
  keys.add("methods", crossing.methods, list_of(method_kind(), 0, max_list_entries),
           "Further methods inside a call; one crosses if both peers list it");
  keys.add("headers", crossing.headers, list_of(header_kind(), 0, max_list_entries),
           "Further headers that cross to and from it");
  keys.add("body_types", crossing.body_types, list_of(body_type_kind(), 0, max_list_entries),
           "Further body types that cross to and from it");
  for (const std::string& name : crossing.headers) {
    if (!policies::is_rebuilt_header(name)) continue;
    keys.warn("headers", "lists " + name + ", which is never copied: Varco reads it and writes its own",
              "remove it; `header_rules` can change what is sent");
  }
}

}  // namespace

void peer_crossing_keys(Keys& keys, Peer& peer) {
  auto& crossing = peer.crossing;
  isup_keys(keys, crossing);
  keys.add("trusted", crossing.trusted, flag(), "Whether it is told the numbers of callers who restrict them",
           {.default_words = "true, but false for a foreign carrier"});
  allow_list_keys(keys, crossing);
  keys.add("header_rules", crossing.header_rules, list_of(object<HeaderRule>(header_rule_keys), 0, max_list_entries),
           "Corrections to the headers that are sent to it, applied in order");
  const auto cause = as<policies::Cause>(integer<std::uint8_t>(1, 127));
  keys.add("status_to_cause", crossing.status_to_cause, map_of(integer<int>(300, 699), cause),
           "The Q.850 cause of a failure from it that states none, by status");
  keys.add("cause_to_status", crossing.cause_to_status, map_of(cause, integer<int>(400, 699)),
           "The status of a failure towards it, by Q.850 cause");
}

}  // namespace varco::sbc::config
