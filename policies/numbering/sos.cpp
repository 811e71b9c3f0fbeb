#include "policies/numbering/sos.hpp"

#include <array>
#include <utility>

#include "sip/message/syntax.hpp"

namespace varco::policies {

std::optional<SosService> sos_service(std::string_view uri, std::string_view disabled_code) {
  constexpr std::string_view sos = "urn:service:sos";
  if (!sip::starts_with_ignoring_case(uri, sos)) return std::nullopt;
  const std::string_view rest = uri.substr(sos.size(), uri.find_first_of(";?") - sos.size());
  if (!rest.empty() && rest[0] != '.') return std::nullopt;

  const auto services = std::to_array<std::pair<std::string_view, SosService>>({
      {".police", {"113"}},
      {".fire", {"115"}},
      {".ambulance", {"118"}},
      {".marine", {"1530"}},
      {".ecall", {"112", Ecall::automatic}},
      {".ecall.automatic", {"112", Ecall::automatic}},
      {".ecall.manual", {"112", Ecall::manual}},
      {".country-specific.it.maltrattamento_minori", {"114"}},
      {".country-specific.it.disabili", {disabled_code}},
  });
  for (const auto& [name, service] : services) {
    if (sip::equals_ignoring_case(rest, name)) return service;
  }
  return SosService{"112"};
}

}  // namespace varco::policies
