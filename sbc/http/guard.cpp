#include "sbc/http/guard.hpp"

#include <fmt/format.h>
#include <openssl/crypto.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>

#include "sbc/http/http_settings.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc::http {
namespace {

constexpr std::size_t min_token_size = 16;
constexpr std::size_t max_token_size = 512;

// A site that points its own name at 127.0.0.1 (DNS rebinding) is same-origin to the browser, but shows in Host.
bool names_loopback(std::string_view host) {
  const std::string_view name = host.substr(0, host.starts_with('[') ? host.find(']') + 1 : host.find(':'));
  const auto address = sip::parse_ipv4(name);
  return address ? is_loopback(*address) : sip::equals_ignoring_case(name, "localhost") || name == "[::1]";
}

bool comes_from_another_site(const Credentials& request) {
  const bool is_link_to_dashboard = request.method == "GET" && request.path == "/";
  if (request.fetch_site.ends_with("-site") && !is_link_to_dashboard) return true;
  const std::size_t scheme_end = request.origin.find("://");
  return !request.origin.empty() && (scheme_end == std::string_view::npos ||
                                     !sip::equals_ignoring_case(request.origin.substr(scheme_end + 3), request.host));
}

// These tell nothing of calls or peers.
bool needs_no_token(std::string_view path) {
  return path == "/" || path == "/healthz" || path == "/readyz" || path.starts_with("/assets/");
}

bool bears(std::string_view authorization, std::string_view token) {
  constexpr std::string_view scheme = "Bearer ";
  if (!sip::starts_with_ignoring_case(authorization, scheme)) return false;
  const std::string_view given = sip::trim(authorization.substr(scheme.size()));
  return given.size() == token.size() && CRYPTO_memcmp(given.data(), token.data(), token.size()) == 0;
}

// A token is ASCII, so whatever Unicode encoding an editor chose comes down to a byte-order mark and zero bytes.
std::string_view token_in(std::string& content) {
  std::erase(content, '\0');
  for (const std::string_view mark : {"\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF"}) {
    if (content.starts_with(mark)) content.erase(0, mark.size());
  }
  return sip::trim(content);
}

}  // namespace

std::optional<Response> refusal_of(const Credentials& request, std::string_view token) {
  if (token.empty() && !request.host.empty() && !names_loopback(request.host)) {
    return failure(403, "without http.token_file, the Host must be localhost or a loopback address");
  }
  if (comes_from_another_site(request)) return failure(403, "requests from another web site are refused");
  if (!token.empty() && !needs_no_token(request.path) && !bears(request.authorization, token)) {
    Response refusal = failure(401, "send the token of http.token_file as Authorization: Bearer TOKEN");
    refusal.headers.emplace_back("WWW-Authenticate", "Bearer realm=\"varco\"");
    return refusal;
  }
  // A browser asks before it sends this type to another site, and we never agree.
  if (request.method == "POST" &&
      !sip::equals_ignoring_case(sip::without_parameters(request.content_type), "application/json")) {
    return failure(415, "a POST needs Content-Type: application/json, even without a body");
  }
  return std::nullopt;
}

tl::expected<std::string, std::string> read_token(const std::filesystem::path& file) {
  if (file.empty()) return "";
  std::string content(8 * max_token_size, '\0');
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> in(std::fopen(file.c_str(), "re"), std::fclose);
  if (in) content.resize(std::fread(content.data(), 1, content.size(), in.get()));
  if (!in || std::ferror(in.get()) != 0) {
    return tl::unexpected(fmt::format("cannot read {}: {}", file.string(), std::generic_category().message(errno)));
  }
  const std::string_view token = token_in(content);
  if (token.size() < min_token_size || token.size() > max_token_size ||
      !std::ranges::all_of(token, [](char c) { return c > ' ' && c <= '~'; })) {
    return tl::unexpected(fmt::format("{} must hold one word of {} to {} ASCII characters", file.string(),
                                      min_token_size, max_token_size));
  }
  return std::string(token);
}

}  // namespace varco::sbc::http
