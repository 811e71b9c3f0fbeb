#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace varco::sbc {

enum class Urgency : std::uint8_t {
  emergency,  // a new emergency call
  urgent,     // work for calls that are under way, and keepalives
  new_call,   // waits for all of that, and may be shed
  cancel,     // never shed, but must not overtake its INVITE
};

// Sorts a message without parsing it. `disabled_code` is `numbering.disabled_emergency_number`.
Urgency triage(std::string_view message, std::string_view disabled_code);

// `headers` is a message without its first line.
std::optional<std::string_view> to_tag_in(std::string_view headers);

}  // namespace varco::sbc
