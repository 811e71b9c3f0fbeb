#include "sbc/roaming/roaming_url.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <algorithm>

#include "sip/message/syntax.hpp"

namespace varco::sbc {

std::optional<RoamingUrl> parse_roaming_url(std::string_view url) {
  if (!std::ranges::all_of(url, [](char c) { return c > ' ' && c <= '~' && c != '#'; })) return std::nullopt;
  RoamingUrl parts{.secure = url.starts_with("https://")};
  if (!parts.secure && !url.starts_with("http://")) return std::nullopt;
  url.remove_prefix(url.find("//") + 2);
  const std::size_t slash = url.find('/');
  if (slash == std::string_view::npos) return std::nullopt;
  parts.authority = url.substr(0, slash);
  parts.target = url.substr(slash);

  const std::size_t colon = parts.authority.find(':');
  parts.host = parts.authority.substr(0, colon);
  std::uint32_t port = parts.secure ? 443 : 80;
  if (colon != std::string::npos)
    port = sip::parse_number(std::string_view(parts.authority).substr(colon + 1)).value_or(0);
  if (port == 0 || port > UINT16_MAX || !sip::is_token(parts.host)) return std::nullopt;
  parts.port = static_cast<std::uint16_t>(port);
  if (parts.target.find(RoamingUrl::placeholder) == std::string::npos) return std::nullopt;
  return parts;
}

tl::expected<std::shared_ptr<ssl_ctx_st>, std::string> load_roaming_trust(const std::filesystem::path& ca_file) {
  std::shared_ptr<SSL_CTX> context(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  const bool loaded = context && SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION) == 1 &&
                      (ca_file.empty() ? SSL_CTX_set_default_verify_paths(context.get())
                                       : SSL_CTX_load_verify_file(context.get(), ca_file.c_str())) == 1;
  ERR_clear_error();
  if (!loaded) return tl::make_unexpected("is missing or holds no PEM certificate");
  SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER, nullptr);
  return context;
}

}  // namespace varco::sbc
