#pragma once

#include <cstdint>

// The codes of ITU-T Q.763 tables 4 and 5 that Varco acts on, with the national ones of ST 763. Any other value of
// either type is valid too, and crosses untouched.
namespace varco::sip::isup {

enum class Type : std::uint8_t {
  iam = 0x01,
  acm = 0x06,
  con = 0x07,
  anm = 0x09,
  rel = 0x0C,
  sus = 0x0D,
  res = 0x0E,
  rlc = 0x10,
  far = 0x1F,
  cpg = 0x2C,
  cfn = 0x2F,
  idr = 0x36,
  irs = 0x37,
  com = 0xE0,  // Call offering, ST 763 §3.1.5.4
};

enum class Code : std::uint8_t {
  transmission_medium = 0x02,
  called_number = 0x04,
  subsequent_number = 0x05,
  nature_of_connection = 0x06,
  forward_call_indicators = 0x07,
  optional_forward_call_indicators = 0x08,
  calling_category = 0x09,
  calling_number = 0x0A,
  redirecting_number = 0x0B,
  redirection_number = 0x0C,
  information_request_indicators = 0x0E,
  information_indicators = 0x0F,
  backward_call_indicators = 0x11,
  cause = 0x12,
  redirection_information = 0x13,
  facility = 0x18,
  user_service_information = 0x1D,
  user_to_user = 0x20,
  connected_number = 0x21,
  suspend_resume = 0x22,
  event = 0x24,
  original_called_number = 0x28,
  optional_backward_call_indicators = 0x29,
  generic_notification = 0x2C,
  access_delivery = 0x2E,
  call_diversion = 0x36,
  mcid_request = 0x3B,
  mcid_response = 0x3C,
  location_number = 0x3F,
  redirection_number_restriction = 0x40,
  generic_number = 0xC0,
  incoming_trunk_identity = 0xE2,  // ST 763 §3.1.5.1.1
};

// ST 763 §3.1.2: message types and parameter names from here up are for national use.
inline constexpr std::uint8_t first_national_code = 0xE0;

}  // namespace varco::sip::isup
