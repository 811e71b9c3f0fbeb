#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "policies/decision.hpp"
#include "policies/numbering/kind.hpp"
#include "policies/numbering/service.hpp"

// The routing numbers of ST 769 §6.1. Parsing, building and the table in docs/numbering.md all follow `formats`.
namespace varco::policies {

// In the order of `formats`.
enum class Form : std::uint8_t {
  c99,
  c97,
  c96,
  c80,
  zero180,
  c82,
  c70,
  c71,
  c72,
  c59,
  c50,
  c12,
  c98,
  c94,
  c60,
  selection,
  c10,
  c11,
  vpn,
  mobile,
  voicemail,
  plain,
};

enum class Field : std::uint8_t {
  none,
  district,
  op_id,    // of the operator that the call is for
  origin,   // the id of the operator where it began
  block,    // six digits, or left out
  carrier,  // XY(Z) of an operator's 10XY(Z)
  vpn_code,
  mobile_code,
  voicemail_code,
  number,
  nine,
  ecall_mode,
};

struct Kinds {
  std::uint32_t bits = 0;  // none: the number is not checked
  constexpr bool has(Kind kind) const { return (bits >> static_cast<unsigned>(kind) & 1U) != 0; }
};

template <typename... Each>
constexpr Kinds kinds(Each... kind) {
  return {(0U | ... | (1U << static_cast<unsigned>(kind)))};
}

// What the core of the operator that is named receives.
enum class Delivery : std::uint8_t { number, whole };

struct Format {
  Form form;
  std::string_view code;
  std::array<Field, 4> fields;
  std::size_t shortest;  // of the number field
  std::size_t longest;
  Kinds carries;
  std::optional<Service> service;  // if not that of the number
  Delivery delivery;
  Rule rule;
  std::string_view use;
};

inline constexpr std::size_t longest_vpn_number = 24;  // with its code

inline constexpr auto formats = [] {
  using enum Field;
  constexpr Kinds by_district =
      kinds(Kind::public_utility, Kind::european_emergency, Kind::nue_emergency, Kind::nue_test, Kind::other_emergency);
  constexpr Kinds nue = kinds(Kind::european_emergency, Kind::nue_emergency, Kind::nue_test);
  constexpr Kinds by_operator = kinds(Kind::non_geographic, Kind::donation);
  constexpr Kinds customers = kinds(Kind::geographic, Kind::mobile, Kind::nomadic, Kind::international);
  constexpr Delivery whole = Delivery::whole;
  constexpr Delivery bare = Delivery::number;
  // clang-format off
  return std::to_array<Format>({
      {Form::c99, "C99", {district, number}, 3, 9, by_district, {}, whole, {"ST 769 6.1.2"},
       "Public utility; 114; emergency outside NUE districts"},
      {Form::c97, "C97", {district, number, nine, origin}, 3, 4, nue, {}, whole, {"ST 769 6.1.3"},
       "NUE emergency and its test codes"},
      {Form::c96, "C96", {district, number, ecall_mode, origin}, 3, 3, kinds(Kind::european_emergency), Service::ecall,
       whole, {"ST 769 6.1.4"}, "eCall to 112"},
      {Form::c80, "C80", {op_id, number}, 3, 10, by_operator, {}, bare, {"ST 769 6.1.5"},
       "Non-geographic services; donations, direct"},
      {Form::zero180, "0180", {op_id, number}, 3, 10, by_operator, {}, bare, {"ST 769 6.1.5"},
       "The alternative to C80"},
      {Form::c82, "C82", {op_id, number}, 6, 8, kinds(Kind::mass_calling), {}, bare, {"ST 769 6.1.5"},
       "Mass calling, 894"},
      {Form::c70, "C70", {op_id, number}, 10, 10, kinds(Kind::dial_up), {}, bare, {"ST 769 6.1.5"},
       "Dial-up, charged by time"},
      {Form::c71, "C71", {op_id, number}, 10, 10, kinds(Kind::dial_up), {}, bare, {"ST 769 6.1.5"},
       "Dial-up, routed apart"},
      {Form::c72, "C72", {op_id, number}, 10, 10, kinds(Kind::dial_up), {}, bare, {"ST 769 6.1.5"},
       "Dial-up, flat rate"},
      {Form::c59, "C59", {op_id, number}, 10, 10, kinds(Kind::nomadic), {}, bare, {"ST 769 6.1.5"},
       "Nomadic, to the donor"},
      {Form::c50, "C50", {op_id, number}, 10, 10, kinds(Kind::nomadic), {}, bare, {"ST 769 6.1.5"},
       "Nomadic, to the recipient"},
      {Form::c12, "C12", {op_id, number}, 1, 22, {}, Service::line_rental, whole, {"ST 769 6.1.5"},
       "Wholesale line rental"},
      {Form::c98, "C98", {op_id, number, origin}, 3, 3, kinds(Kind::telegram), {}, whole, {"ST 769 6.1.6"},
       "Telegrams, 186"},
      {Form::c94, "C94", {op_id, number, origin}, 5, 5, kinds(Kind::donation), {}, whole, {"ST 769 6.1.6"},
       "Donations through a transit network"},
      {Form::c60, "C60", {block, number}, 6, 11, kinds(Kind::geographic), {}, bare, {"ST 769 6.1.7"},
       "Ported geographic number"},
      {Form::selection, "10", {carrier, number}, 6, 17, customers, Service::carrier_selection, whole, {"ST 769 6.1.8"},
       "Carrier selection"},
      {Form::c10, "C10", {carrier, number}, 6, 17, customers, Service::carrier_preselection, whole, {"ST 769 6.1.8"},
       "Carrier preselection"},
      {Form::c11, "C11", {carrier, number}, 6, 11, kinds(Kind::geographic), Service::carrier_selection, whole,
       {"ST 769 6.1.8"}, "Carrier selection within a district"},
      {Form::vpn, "", {vpn_code, number}, 1, 20, {}, Service::vpn, whole, {"ST 769 6.1.9"},
       "Virtual private network"},
      {Form::mobile, "", {mobile_code, number}, 9, 10, kinds(Kind::mobile), {}, bare, {"ST 769 6.1.10"},
       "Mobile number, to its network"},
      {Form::voicemail, "", {voicemail_code, number}, 8, 10, kinds(Kind::mobile), Service::voicemail, whole,
       {"ST 769 6.2.2"}, "Voicemail of a mobile number"},
      {Form::plain, "", {number}, 3, 17, {~0U}, {}, bare, {"ST 769 7.3.2"},
       "No routing number"},
  });
  // clang-format on
}();

constexpr const Format& format_of(Form form) { return formats.at(static_cast<std::size_t>(form)); }

}  // namespace varco::policies
