#include "sbc/dashboard/assets.hpp"

#include <algorithm>
#include <array>

namespace varco::sbc::dashboard {
namespace {

struct Named {
  std::string_view name;
  std::string_view value;
};

constexpr auto files = std::to_array<Named>({
#include "dashboard_files.inc"  // written by embed.cmake
});

constexpr auto content_types = std::to_array<Named>({
    {".css", "text/css; charset=utf-8"},
    {".html", "text/html; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".json", "application/json"},
    {".svg", "image/svg+xml"},
});

}  // namespace

std::optional<Asset> find_asset(std::string_view name) {
  const auto* file = std::ranges::find(files, name, &Named::name);
  const auto* type = std::ranges::find_if(content_types, [&](const Named& kind) { return name.ends_with(kind.name); });
  if (file == files.end() || type == content_types.end()) return std::nullopt;
  return Asset{type->value, file->value};
}

}  // namespace varco::sbc::dashboard
