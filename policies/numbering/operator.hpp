#pragma once

#include <optional>
#include <string>
#include <vector>

#include "policies/numbering/numbers.hpp"

namespace varco::policies {

struct Operator {
  std::string name;
  std::string domain;
  std::optional<OpId> op_id;                // a foreign carrier has none
  std::vector<std::string> routing_blocks;  // six digits each, for C60
  std::string mobile_code;                  // 3XY
  std::string voicemail_code;               // 3XY
  std::vector<std::string> carrier_codes;   // 10XY(Z), with the 10
  std::vector<std::string> vpn_codes;       // 1482 or 149X(Y(Z))
  bool international = false;
};

}  // namespace varco::policies
