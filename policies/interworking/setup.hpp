#pragma once

#include <string_view>

#include "policies/crossing/party.hpp"
#include "policies/decision.hpp"
#include "policies/headers/signals.hpp"
#include "policies/interworking/isup_body.hpp"

// The INVITE against the IAM (Q.1912.5 §6.1 and §7.1).
namespace varco::policies {

// What the first INVITE asks for, besides its Signals.
struct Setup {
  std::string_view dialled;  // the received Request-URI's number, as "+39C80..."; empty if it has none
  std::string_view target;   // the same without routing fields, where that is known
  std::string_view called;   // the outgoing Request-URI's
  bool clearmode = false;
  bool from_abroad = false;
};

// Adds to `signals` what only the IAM says, and notes where it contradicts them.
void read_iam(const isup::Message& iam, const Party& from, const Setup& setup, Signals& signals, Findings& findings);

// Makes a received IAM agree with the INVITE that goes out.
void adapt_iam(isup::Message& iam, const CrossingSettings& to, const Setup& setup, const Signals& signals);

isup::Message build_iam(const CrossingSettings& to, const Setup& setup, const Signals& signals);

}  // namespace varco::policies
