#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sip/isup/codes.hpp"
#include "sip/isup/message.hpp"

// The contents of parameters. Sections are those of ITU-T Q.763.
namespace varco::sip::isup {

enum class Nature : std::uint8_t { subscriber = 1, unknown = 2, national = 3, international = 4 };
enum class Presentation : std::uint8_t { allowed, restricted, unavailable, restricted_by_network };
enum class Screening : std::uint8_t { not_verified, verified, failed, network_provided };

inline constexpr std::uint8_t e164_plan = 1;
inline constexpr std::uint8_t additional_calling_number = 6;  // a generic number's qualifier, §3.26
inline constexpr std::size_t max_digits = 32;

// Every number parameter has this shape (§3.9, §3.10). Where one has no use for a field, that is spare and zero.
struct Number {
  Nature nature = Nature::international;
  bool flag = false;  // called and redirection number: no routing to an internal number; calling number: incomplete
  std::uint8_t plan = e164_plan;
  Presentation presentation = Presentation::allowed;
  Screening screening = Screening::not_verified;
  std::string digits;           // 0-9 and A-F
  bool end_of_pulsing = false;  // the signal ST follows them
  std::uint8_t qualifier = 0;   // of a generic number alone

  bool is_restricted() const {
    return presentation == Presentation::restricted || presentation == Presentation::restricted_by_network;
  }
  bool operator==(const Number&) const = default;
};

bool is_number(Code code);
// Empty if the parameter is no number, or is too short or too long for one.
std::optional<Number> decode_number(Code code, std::string_view value);
std::optional<Number> find_number(const Message& message, Code code);
// Whether the digits can stand in a number parameter: 0-9 and A-E, up to max_digits.
bool are_address_signals(std::string_view digits);
std::string encode_number(Code code, const Number& number);

// §3.12, Q.850 §2.2.
enum class Location : std::uint8_t { user = 0, transit_network = 3, beyond_interworking = 10 };
struct CauseIndicators {
  std::uint8_t value = 0;
  Location location = Location::user;
  std::string diagnostics;
};
std::optional<CauseIndicators> decode_cause(std::string_view value);
std::string encode_cause(const CauseIndicators& cause);

// §3.45, and §3.6 for the reason.
enum class RedirectingReason : std::uint8_t {
  unknown,
  busy,
  no_reply,
  unconditional,
  deflection_during_alerting,
  deflection_immediate,
  not_reachable
};
struct Redirection {
  bool restricted = false;  // all redirection information
  RedirectingReason original_reason = RedirectingReason::unknown;
  std::uint8_t counter = 1;
  RedirectingReason reason = RedirectingReason::unknown;
};
// Empty too where the indicator says "no redirection".
std::optional<Redirection> decode_redirection(std::string_view value);
std::string encode_redirection(const Redirection& redirection);

// §3.21.
enum class Event : std::uint8_t { alerting = 1, progress = 2, in_band = 3 };
// §3.25.
enum class Notification : std::uint8_t {
  waiting_call = 0x60,
  remote_hold = 0x79,
  remote_retrieval = 0x7A,
  diverting = 0x7B
};
bool notifies(const Message& message, Notification notification);
Parameter notification_parameter(Notification notification);
// §3.54.
enum class Medium : std::uint8_t { speech = 0, unrestricted_64k = 2, audio_3k1 = 3 };

// Lower-case hexadecimal, and back from either case.
std::string to_hex(std::string_view bytes);
std::optional<std::string> from_hex(std::string_view text);

}  // namespace varco::sip::isup
