#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "sip/isup/codes.hpp"

namespace varco::sip::isup {

// The parts of one kind of message (Q.763 §1.3 and §4). None that belongs to a call has two variable parameters.
struct Layout {
  Type type{};
  std::string_view name;
  std::span<const Code> fixed;
  std::optional<Code> variable;
  bool has_optional_part = true;

  std::size_t mandatory_count() const { return fixed.size() + (variable ? 1 : 0); }
};

// Null for a message type that is not known.
const Layout* layout_of(Type type);

// The octets that a parameter takes in the fixed part.
std::size_t fixed_length(Code code);

}  // namespace varco::sip::isup
