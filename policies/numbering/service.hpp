#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace varco::policies {

enum class Service : std::uint8_t {
  geographic,
  mobile,
  voicemail,
  nomadic,
  international,
  non_geographic,
  mass_calling,
  dial_up,
  donation,
  telegram,
  public_utility,
  emergency,
  ecall,
  carrier_selection,
  carrier_preselection,
  line_rental,
  vpn,
};

// In the order of `Service`.
inline constexpr std::array<std::string_view, 17> service_names{
    "geographic",     "mobile",       "voicemail", "nomadic",           "international",
    "non-geographic", "mass-calling", "dial-up",   "donation",          "telegram",
    "public-utility", "emergency",    "ecall",     "carrier-selection", "carrier-preselection",
    "line-rental",    "vpn"};

constexpr std::string_view name_of(Service service) { return service_names.at(static_cast<std::size_t>(service)); }

constexpr std::optional<Service> parse_service(std::string_view name) {
  for (std::size_t i = 0; i < service_names.size(); ++i) {
    if (service_names[i] == name) return static_cast<Service>(i);
  }
  return std::nullopt;
}

constexpr bool is_emergency(Service service) { return service == Service::emergency || service == Service::ecall; }

}  // namespace varco::policies
