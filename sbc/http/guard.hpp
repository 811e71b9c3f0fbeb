#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <tl/expected.hpp>

#include "sbc/http/message.hpp"

namespace varco::sbc::http {

// What the guard judges of a request. A header that is absent is empty.
struct Credentials {
  std::string_view method;
  std::string_view path;
  std::string_view host;
  std::string_view origin;
  std::string_view fetch_site;  // Sec-Fetch-Site
  std::string_view content_type;
  std::string_view authorization;
};

// The refusal for a request that another web site may have caused, or that lacks `token` where there is one.
std::optional<Response> refusal_of(const Credentials& request, std::string_view token);

// Empty for an empty path.
tl::expected<std::string, std::string> read_token(const std::filesystem::path& file);

}  // namespace varco::sbc::http
