#pragma once

#include <cstdint>
#include <string_view>

namespace varco::sbc {

enum class Urgency : std::uint8_t {
  urgent,    // work for calls that are under way, keepalives and emergency calls
  new_call,  // waits for all of that, and may be shed
  cancel,    // never shed, but must not overtake its INVITE
};

// Sorts a message without parsing it.
Urgency triage(std::string_view message);

}  // namespace varco::sbc
