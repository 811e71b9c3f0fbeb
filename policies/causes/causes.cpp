#include "policies/causes/causes.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <utility>

#include "sip/message/syntax.hpp"

namespace varco::policies {
namespace {

constexpr Cause normal_clearing{16};
constexpr Cause normal_unspecified{31};
constexpr Cause interworking{127};

struct Mapping {
  int status;
  std::uint8_t cause;
};

constexpr auto from_status =
    std::to_array<Mapping>({{404, 1}, {604, 1}, {410, 22}, {480, 20}, {484, 28}, {486, 17}, {600, 17}, {603, 21}});

// 28 and 63 are those of ST 769 annex A, table 11.
// clang-format off
constexpr auto from_cause = std::to_array<Mapping>({
    {404, 1}, {404, 5}, {404, 91}, {486, 17}, {410, 22}, {502, 27}, {484, 28}, {500, 63},
    {480, 18}, {480, 19}, {480, 20}, {480, 21}, {480, 25}, {480, 31}, {480, 34}, {480, 102}, {480, 127}});
// clang-format on

// These tell the caller what to do next, or answer its CANCEL, so no cause may replace them.
constexpr std::array procedural_statuses{405, 413, 415, 420, 421, 422, 481, 487, 491, 513};

std::optional<std::uint32_t> reason_cause(const sip::Message& message, std::string_view protocol, std::uint32_t lowest,
                                          std::uint32_t highest) {
  for (const std::string_view value : message.values("Reason")) {
    if (!sip::equals_ignoring_case(sip::trim(sip::without_parameters(value)), protocol)) continue;
    const auto cause = sip::parse_number(sip::parameter(value, "cause").value_or(""));
    if (cause && *cause >= lowest && *cause <= highest) return cause;
  }
  return std::nullopt;
}

}  // namespace

Cause implied_cause(const CrossingSettings& from, const sip::Message& message) {
  if (message.is_request()) return message.method() == sip::Method::cancel ? normal_unspecified : normal_clearing;
  const auto agreed = from.status_to_cause.find(message.status());
  return agreed != from.status_to_cause.end() ? agreed->second : cause_of_status(message.status());
}

std::optional<Cause> stated_cause(const sip::Message& message) {
  const auto cause = reason_cause(message, "Q.850", 1, 127);
  if (!cause) return std::nullopt;
  return Cause{static_cast<std::uint8_t>(*cause)};
}

Cause cause_of_status(int status) {
  const auto* found = std::ranges::find(from_status, status, &Mapping::status);
  return found == from_status.end() ? interworking : Cause{found->cause};
}

int status_of_cause(Cause cause) {
  const auto* found = std::ranges::find(from_cause, cause.value, &Mapping::cause);
  return found == from_cause.end() ? 500 : found->status;
}

int status_for_peer(const CrossingSettings& to, int status, Cause cause) {
  const auto agreed = to.cause_to_status.find(cause);
  if (agreed == to.cause_to_status.end() || std::ranges::count(procedural_statuses, status) != 0) return status;
  return agreed->second;
}

int status_across_legs(int status) {
  if (status >= 300 && status < 400) return 480;  // its Contact is an address of the other side
  switch (status) {
    case 401:
    case 407:
      return 403;
    case 420:
    case 421:
    case 422:
    case 423:
    case 494:
      return 500;
    default:
      return status;
  }
}

sip::Header reason_header(Cause cause) { return {"Reason", "Q.850;cause=" + std::to_string(cause.value)}; }

std::optional<sip::Header> sip_reason_header(const sip::Message& message) {
  const auto status = reason_cause(message, "SIP", 100, 699);
  if (!status) return std::nullopt;
  return sip::Header{"Reason", "SIP;cause=" + std::to_string(*status)};
}

}  // namespace varco::policies
