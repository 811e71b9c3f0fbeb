#pragma once

#include <string_view>

namespace varco::policies {

// The real district (ST 769 table 14) that `digits` start with, or nothing. No code is a prefix of another.
std::string_view district_of(std::string_view digits);

bool is_district(std::string_view code);

// Whether `digits` can follow C60: six digits that start with a real or a fictitious district (ST 769 §6.1.7).
bool is_routing_block(std::string_view digits);

}  // namespace varco::policies
