#pragma once

#include <cstdint>
#include <string_view>

namespace varco::sip {

enum class Method : std::uint8_t {
  invite,
  ack,
  bye,
  cancel,
  options,
  prack,
  update,
  info,
  refer,
  notify,
  subscribe,
  message,
  publish,
  register_,
  unknown
};

Method method_named(std::string_view name);  // RFC 3261 §7.1: the case of a method counts
std::string_view to_string(Method method);   // "INVITE"; "UNKNOWN" for Method::unknown

// The usual phrase, or that of the status's class.
std::string_view reason_phrase(int status);

}  // namespace varco::sip
