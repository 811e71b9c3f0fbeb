#pragma once

#include <optional>
#include <string_view>

namespace varco::sbc::dashboard {

struct Asset {
  std::string_view content_type;
  std::string_view content;
};

// A file of web/, or the OpenAPI file, as it was when the program was built.
std::optional<Asset> find_asset(std::string_view name);

}  // namespace varco::sbc::dashboard
