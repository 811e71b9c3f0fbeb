#pragma once

#include <string>
#include <string_view>

namespace varco::sip {

struct Header {
  std::string name;
  std::string value;
  bool operator==(const Header&) const = default;
};

// A header of a Message, valid while that or a copy of it lives.
struct HeaderView {
  std::string_view name;   // as canonical_name gives it
  std::string_view value;  // unfolded and trimmed; never holds CR or LF
};

// The long name in its registered spelling ("i" and "CALL-ID" give "Call-ID"). An unknown name comes back as it is.
std::string_view canonical_name(std::string_view name);

}  // namespace varco::sip
