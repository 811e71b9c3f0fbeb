#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "policies/crossing/crossing_settings.hpp"
#include "sip/message/header.hpp"

namespace varco::policies {

// What a rule's conditions look at.
struct MessageKind {
  std::string_view method;  // of a response: that of its request
  bool is_response = false;
};

// In their order, each to what the earlier ones left.
void apply_header_rules(std::span<const HeaderRule> rules, MessageKind kind, std::vector<sip::Header>& headers);

}  // namespace varco::policies
