#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "policies/decision.hpp"

namespace varco::policies {

enum class Profile : std::uint8_t { sip, sip_i };

// How numbers are written in ISUP: as ST 769 §6.1.1 asks, or as in ST 763-16's final phase.
enum class IsupNumbers : std::uint8_t { international, national };

// One correction to what is sent to a peer.
struct HeaderRule {
  enum class Action : std::uint8_t { add, remove, rewrite };
  enum class Messages : std::uint8_t { all, requests, responses };

  Action action = Action::add;
  std::string header;
  std::string value;   // what is added, or what takes the place of `match`
  std::string match;   // plain text that the value must hold; empty stands for the whole value
  std::string method;  // only in this request and its responses; empty for all
  Messages messages = Messages::all;
};

// What may cross to and from one peer, and in which form.
struct CrossingSettings {
  Profile profile = Profile::sip;
  IsupNumbers isup_numbers = IsupNumbers::international;
  // If set, the only national-use ISUP codes (0xE0 and up) that are sent to this peer.
  std::optional<std::vector<std::uint8_t>> isup_national_codes;
  // If set, the only calling party's categories that SIP may ask for beyond ST 763's 0, 9 and 10.
  std::optional<std::vector<std::uint8_t>> isup_categories;
  // Whether a restricted identity may be sent to this peer (RFC 3325 §5). Unset: yes, unless it is a foreign carrier.
  std::optional<bool> trusted;
  // Each list extends a built-in one.
  std::vector<std::string> methods;
  std::vector<std::string> headers;
  std::vector<std::string> body_types;
  std::vector<HeaderRule> header_rules;
  // Each entry overrides the built-in table: a status from this peer, a cause to this peer.
  std::map<int, Cause> status_to_cause;
  std::map<Cause, int> cause_to_status;
};

}  // namespace varco::policies
