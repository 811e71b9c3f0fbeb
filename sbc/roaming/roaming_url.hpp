#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <tl/expected.hpp>

#include "sbc/roaming/roaming_check.hpp"

namespace varco::sbc {

struct RoamingUrl {
  static constexpr std::string_view placeholder = "{number}";

  bool secure = false;
  std::string authority;  // as written, for the Host header
  std::string host;
  std::uint16_t port = 0;
  std::string target;  // with the placeholder
};

// http(s)://HOST[:PORT]/PATH, with the placeholder in its path or query.
std::optional<RoamingUrl> parse_roaming_url(std::string_view url);

// The authorities that an https check trusts: those of `ca_file`, or without one the system's.
tl::expected<std::shared_ptr<ssl_ctx_st>, std::string> load_roaming_trust(const std::filesystem::path& ca_file);

}  // namespace varco::sbc
