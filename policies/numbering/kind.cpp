#include "policies/numbering/kind.hpp"

#include <array>

#include "policies/numbering/districts.hpp"
#include "policies/numbering/numbers.hpp"

namespace varco::policies {
namespace {

struct Range {
  std::string_view prefix;
  std::size_t shortest;
  std::size_t longest;
  Kind kind;
  // Why another length is wrong. Without it, a number of another length is left to the rows below.
  std::string_view length_rule;
};

constexpr std::string_view emergency_length = "nothing may follow an emergency code";
constexpr std::string_view foreign_length = "an international number has 7 to 15 digits";
constexpr std::string_view service_length = "a non-geographic number has 3 to 10 digits";
constexpr std::string_view dial_up_length = "a dial-up number has 10 digits";
constexpr std::string_view donation_length = "a donation number has 5 digits";

// The first row that fits decides.
constexpr std::array ranges{
    Range{"00800", 9, 17, Kind::global_service, foreign_length},
    Range{"00808", 9, 17, Kind::global_service, foreign_length},
    Range{"00979", 9, 17, Kind::global_service, foreign_length},
    Range{"00", 9, 17, Kind::international, foreign_length},
    Range{"0", 6, 11, Kind::geographic, "a geographic number has 6 to 11 digits"},
    Range{"3", 9, 10, Kind::mobile, "a mobile number has 9 or 10 digits"},
    Range{"55", 10, 10, Kind::nomadic, "a nomadic number has 10 digits"},
    Range{"112", 3, 3, Kind::european_emergency, emergency_length},
    Range{"113", 3, 3, Kind::nue_emergency, emergency_length},
    Range{"114", 3, 3, Kind::other_emergency, emergency_length},
    Range{"115", 3, 3, Kind::nue_emergency, emergency_length},
    Range{"118", 3, 3, Kind::nue_emergency, emergency_length},
    Range{"1530", 4, 4, Kind::nue_emergency, emergency_length},
    Range{"131", 3, 3, Kind::nue_test, {}},
    Range{"132", 3, 3, Kind::nue_test, {}},
    Range{"135", 3, 3, Kind::nue_test, {}},
    Range{"138", 3, 3, Kind::nue_test, {}},
    Range{"1341", 4, 4, Kind::nue_test, {}},
    Range{"116", 6, 6, Kind::public_utility, "a 116 number has 6 digits"},
    Range{"117", 3, 3, Kind::public_utility,
          "nothing may follow 117"},  // ST 769 §7.3.2 item 4: every 11x has a district
    Range{"15", 4, 4, Kind::public_utility, {}},
    Range{"186", 3, 3, Kind::telegram, "nothing may follow 186"},
    Range{"1", 3, 10, Kind::non_geographic, service_length},
    Range{"4556", 5, 5, Kind::donation, donation_length},
    Range{"4557", 5, 5, Kind::donation, donation_length},
    Range{"700", 10, 10, Kind::dial_up, dial_up_length},
    Range{"701", 10, 10, Kind::dial_up, dial_up_length},
    Range{"702", 10, 10, Kind::dial_up, dial_up_length},
    Range{"709", 10, 10, Kind::dial_up, dial_up_length},
    Range{"800", 3, 10, Kind::non_geographic, service_length},
    Range{"803", 3, 10, Kind::non_geographic, service_length},
    Range{"840", 3, 10, Kind::non_geographic, service_length},
    Range{"841", 3, 10, Kind::non_geographic, service_length},
    Range{"847", 3, 10, Kind::non_geographic, service_length},
    Range{"848", 3, 10, Kind::non_geographic, service_length},
    Range{"892", 3, 10, Kind::non_geographic, service_length},
    Range{"895", 3, 10, Kind::non_geographic, service_length},
    Range{"899", 3, 10, Kind::non_geographic, service_length},
    Range{"894", 6, 6, Kind::mass_calling, {}},
    Range{"894", 8, 8, Kind::mass_calling, "a mass-calling number has 6 or 8 digits"},
};

std::string_view start_fault(std::string_view digits) {
  if (!all_digits(digits)) return "a number has only digits";
  if (digits[0] == '2' || digits[0] == '6' || digits[0] == '9') return "decades 2, 6 and 9 are closed";
  if (digits.starts_with("000")) return "no country code starts with 0";
  if (digits.starts_with("0039")) return "0039 is not abroad";
  if (digits[0] == '0' && !digits.starts_with("00") && district_of(digits).empty()) return "there is no such district";
  if (digits.starts_with("10")) return "10 starts a carrier code";
  if (digits.starts_with("1482") || digits.starts_with("149")) return "1482 and 149 start a VPN code";
  return {};
}

}  // namespace

tl::expected<Kind, std::string_view> classify(std::string_view digits) {
  if (const auto fault = start_fault(digits); !fault.empty()) return tl::make_unexpected(fault);
  for (const Range& range : ranges) {
    if (range.prefix[0] != digits[0] || !digits.starts_with(range.prefix)) continue;
    if (digits.size() >= range.shortest && digits.size() <= range.longest) return range.kind;
    if (!range.length_rule.empty()) return tl::make_unexpected(range.length_rule);
  }
  return tl::make_unexpected("no service that crosses an interconnection starts with these digits");
}

Service service_of(Kind kind) {
  switch (kind) {
    case Kind::geographic:
      return Service::geographic;
    case Kind::mobile:
      return Service::mobile;
    case Kind::nomadic:
      return Service::nomadic;
    case Kind::international:
    case Kind::global_service:
      return Service::international;
    case Kind::non_geographic:
      return Service::non_geographic;
    case Kind::mass_calling:
      return Service::mass_calling;
    case Kind::dial_up:
      return Service::dial_up;
    case Kind::donation:
      return Service::donation;
    case Kind::telegram:
      return Service::telegram;
    case Kind::public_utility:
      return Service::public_utility;
    case Kind::european_emergency:
    case Kind::nue_emergency:
    case Kind::nue_test:
    case Kind::other_emergency:
      break;
  }
  return Service::emergency;
}

}  // namespace varco::policies
