#pragma once

#include <span>
#include <string_view>

#include "policies/crossing/crossing_settings.hpp"

namespace varco::policies {

// A header that belongs to one leg, or names a dialog. No setting lets it cross, and no rule touches it.
bool is_leg_header(std::string_view name);
// A header that the crossing writes anew from what it read, so that the received one never crosses as it is.
bool is_rebuilt_header(std::string_view name);

// A header or a body type crosses if it is built in, or if either peer lists it. An emergency call also takes what
// locates the caller.
bool header_crosses(std::string_view name, const CrossingSettings& from, const CrossingSettings& to, bool emergency);
bool body_crosses(std::string_view type, const CrossingSettings& from, const CrossingSettings& to, bool emergency);

std::span<const std::string_view> built_in_methods();
std::span<const std::string_view> built_in_bodies();

}  // namespace varco::policies
