#pragma once

#include "policies/headers/signals.hpp"
#include "policies/interworking/isup_body.hpp"

// User-to-user service 1, implicit: the header of RFC 7434 against the parameter of Q.763 §3.61.
namespace varco::policies {

inline void read_user_to_user(const isup::Message& message, Signals& signals) {
  const std::string_view value = message.find(isup::Code::user_to_user).value_or("");
  if (signals.user_to_user.empty() && value.size() <= max_user_to_user_bytes) signals.user_to_user = value;
}

inline void write_user_to_user(isup::Message& message, const Signals& signals) {
  if (!signals.user_to_user.empty()) message.set(isup::Code::user_to_user, signals.user_to_user);
}

}  // namespace varco::policies
