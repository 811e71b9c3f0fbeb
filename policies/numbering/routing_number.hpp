#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tl/expected.hpp>

#include "policies/numbering/formats.hpp"
#include "policies/numbering/numbers.hpp"
#include "policies/numbering/operator.hpp"

namespace varco::policies {

// A called number by its fields. Those that its format lacks are empty.
struct RoutingNumber {
  Form form = Form::plain;
  std::string number;  // as dialled in Italy: national, or 00 and a foreign number
  OpId op_id;
  std::string code;     // the district, the block, or the whole carrier, VPN, mobile or voicemail code
  OpId origin;          // as received, so it may be a reserved one
  bool manual = false;  // of an eCall
  bool operator==(const RoutingNumber&) const = default;
};

// What the configuration adds to the national plan.
struct KnownCodes {
  std::span<const Operator> operators;
  std::string_view emergency_code;
};

struct CalledNumber {
  RoutingNumber fields;
  std::optional<Kind> kind;  // of `fields.number`, where the format checks it
  Service service = Service::geographic;
};

// `digits` are as dialled in Italy, and may start with C. The error names the field that is wrong.
tl::expected<CalledNumber, std::string> parse_called(std::string_view digits, const KnownCodes& known);

// The user part of a URI, with its plus sign.
std::string user_part(const RoutingNumber& number);

// The operator that owns the carrier, VPN, mobile or voicemail code of `number`.
const Operator* code_owner(const RoutingNumber& number, std::span<const Operator> operators);

// "0612345678" gives +390612345678, and "0044…" gives +44….
GlobalNumber to_global(std::string_view dialled);

}  // namespace varco::policies
