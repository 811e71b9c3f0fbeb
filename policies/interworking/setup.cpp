#include "policies/interworking/setup.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "policies/interworking/forwarding.hpp"
#include "policies/interworking/isup_numbers.hpp"
#include "policies/interworking/user_to_user.hpp"
#include "sip/isup/parameters.hpp"

namespace varco::policies {
namespace {

struct Category {
  std::string_view name;
  std::uint8_t code;
};

// 3GPP TS 29.163 annex C, with ST 763 §3.1.3.1.2's national operator. Codes 1 to 5 are operators of some language.
// clang-format off
constexpr auto calling_categories = std::to_array<Category>({
    {"unknown", 0}, {"operator", 9}, {"ordinary", 10}, {"priority", 11}, {"data", 12}, {"test", 13}, {"payphone", 15},
    {"operator", 1}, {"operator", 2}, {"operator", 3}, {"operator", 4}, {"operator", 5}});
// clang-format on
constexpr std::uint8_t ordinary_category = 10;

// Q.763 §3.35, §3.23 and §3.38.
constexpr unsigned echo_control_included = 0x10;
constexpr unsigned international_call = 0x01;
constexpr unsigned interworking_encountered = 0x08;
constexpr unsigned isup_all_the_way = 0x20;
constexpr unsigned isup_not_required = 0x40;
constexpr unsigned isdn_access = 0x01;
constexpr unsigned connected_line_requested = 0x80;

std::uint8_t category_for(const CrossingSettings& to, std::string_view name) {
  const auto* found = std::ranges::find(calling_categories, name, &Category::name);
  if (found == calling_categories.end()) return ordinary_category;
  const bool agreed = found->code <= ordinary_category || !to.isup_categories ||
                      std::ranges::count(*to.isup_categories, found->code) != 0;
  return agreed ? found->code : ordinary_category;
}

std::optional<isup::Number> additional_caller(const isup::Parameter& parameter) {
  if (parameter.code != isup::Code::generic_number) return std::nullopt;
  auto number = isup::decode_number(parameter.code, parameter.value);
  return number && number->qualifier == isup::additional_calling_number ? number : std::nullopt;
}

void read_calling(const isup::Message& iam, const Setup& setup, Identity& caller, Findings& findings) {
  const bool screened = !caller.number.empty();
  read_line_identity(iam, isup::Code::calling_number, caller, findings);
  // Caller-id screening has seen only the SIP headers, so a foreign carrier's ISUP cannot bring an Italian number in.
  if (setup.from_abroad && !screened && caller.number.starts_with("+39")) caller.number.clear();
  const auto* category =
      std::ranges::find(calling_categories, *iam.octet(isup::Code::calling_category), &Category::code);
  if (caller.category.empty() && category != calling_categories.end()) caller.category = category->name;
}

void check_form(const isup::Message& iam, const Party& from, Findings& findings) {
  if (from.settings->isup_numbers != IsupNumbers::international) return;
  for (const isup::Code code : {isup::Code::called_number, isup::Code::calling_number}) {
    const auto number = isup::find_number(iam, code);
    if (!number || number->digits.empty() || number->nature == isup::Nature::international) continue;
    findings.push_back({isup_agreement_rule, "the ISUP number " + number->digits + " is not in international form"});
  }
}

void check_medium(const isup::Message& iam, bool clearmode, Findings& findings) {
  const auto medium = static_cast<isup::Medium>(*iam.octet(isup::Code::transmission_medium));
  if ((medium == isup::Medium::unrestricted_64k) == clearmode) return;
  findings.push_back({Rule{"ITU-T Q.1912.5 7.1.1"},
                      clearmode ? "the offer is CLEARMODE but the IAM does not ask for 64 kbit/s unrestricted"
                                : "the IAM asks for 64 kbit/s unrestricted but the offer is not CLEARMODE"});
}

void write_parties(isup::Message& iam, IsupNumbers form, const Setup& setup, const Signals& signals) {
  put_number(iam, isup::Code::called_number, setup.called, form, {.flag = true});
  write_line_identity(iam, isup::Code::calling_number, signals.identity, form);
  if (signals.identity.privacy.restricts()) restrict_number(iam, isup::Code::generic_number);
}

std::vector<isup::Parameter> iam_mandatory_part(const CrossingSettings& to, const Setup& setup,
                                                const Identity& caller) {
  const unsigned origin = (setup.from_abroad ? international_call : 0) | isup_not_required;
  const auto medium = setup.clearmode ? isup::Medium::unrestricted_64k : isup::Medium::audio_3k1;
  // An ISDN terminal refuses a data call that has met interworking (3GPP TS 29.163 §7.2.3.1.2.3).
  return {{isup::Code::nature_of_connection, isup::octets({setup.clearmode ? 0 : echo_control_included})},
          {isup::Code::forward_call_indicators, setup.clearmode ? isup::octets({origin | isup_all_the_way, isdn_access})
                                                                : isup::octets({origin | interworking_encountered, 0})},
          {isup::Code::calling_category, isup::octets({category_for(to, caller.category)})},
          {isup::Code::transmission_medium, isup::octets({static_cast<unsigned>(medium)})},
          {isup::Code::called_number, isup::encode_number(isup::Code::called_number, {.flag = true})}};
}

}  // namespace

void read_iam(const isup::Message& iam, const Party& from, const Setup& setup, Signals& signals, Findings& findings) {
  std::string dialled(setup.dialled);
  reconcile_number(dialled, global_in(iam, isup::Code::called_number), "called", findings);
  check_form(iam, from, findings);
  check_medium(iam, setup.clearmode, findings);
  read_calling(iam, setup, signals.identity, findings);
  read_redirection(iam, setup.target, signals.history, findings);
  read_user_to_user(iam, signals);
}

void adapt_iam(isup::Message& iam, const CrossingSettings& to, const Setup& setup, const Signals& signals) {
  if (setup.from_abroad) {
    const auto shows_italy = [](const std::optional<isup::Number>& number) {
      return number && global_of(*number).starts_with("+39");
    };
    iam.remove_if([&](const isup::Parameter& parameter) { return shows_italy(additional_caller(parameter)); });
    if (signals.identity.number.empty() && shows_italy(isup::find_number(iam, isup::Code::calling_number))) {
      iam.remove(isup::Code::calling_number);
    }
  }
  reform_numbers(iam, to.isup_numbers);
  write_parties(iam, to.isup_numbers, setup, signals);
  const bool had_original = iam.find(isup::Code::original_called_number).has_value();
  const bool had_redirecting = iam.find(isup::Code::redirecting_number).has_value();
  const bool had_information = iam.find(isup::Code::redirection_information).has_value();
  write_redirection(iam, signals.history, to.isup_numbers);
  // An IAM that tells of its diversion in its own way is corrected, but not added to.
  if (!had_original && !had_redirecting && !had_information) return;
  if (!had_original) iam.remove(isup::Code::original_called_number);
  if (!had_redirecting) iam.remove(isup::Code::redirecting_number);
  if (!had_information) iam.remove(isup::Code::redirection_information);
}

isup::Message build_iam(const CrossingSettings& to, const Setup& setup, const Signals& signals) {
  const Identity& caller = signals.identity;
  isup::Message iam(isup::Type::iam, iam_mandatory_part(to, setup, caller));
  iam.set(isup::Code::optional_forward_call_indicators, isup::octets({connected_line_requested}));
  if (!caller.number.empty() && !caller.anonymous && caller.from_number != caller.number) {
    put_number(iam, isup::Code::generic_number, caller.from_number, to.isup_numbers,
               {.qualifier = isup::additional_calling_number});
  }
  write_parties(iam, to.isup_numbers, setup, signals);
  write_redirection(iam, signals.history, to.isup_numbers);
  // Q.931 bearer capability: unrestricted digital information, circuit mode, 64 kbit/s.
  if (setup.clearmode) iam.set(isup::Code::user_service_information, isup::octets({0x88, 0x90}));
  write_user_to_user(iam, signals);
  return iam;
}

}  // namespace varco::policies
