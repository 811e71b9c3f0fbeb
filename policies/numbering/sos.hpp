#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace varco::policies {

enum class Ecall : std::uint8_t { no, automatic, manual };

struct SosService {
  std::string_view code;
  Ecall ecall = Ecall::no;
};

// What urn:service:sos and its sub-services stand for (ST 769 §6.6.3.1, table 1). Nothing for any other URI.
std::optional<SosService> sos_service(std::string_view uri, std::string_view disabled_code);

}  // namespace varco::policies
