#include "sip/message/libre/decode.hpp"

#include <algorithm>

// The library was built with these, and its structures depend on them.
#define HAVE_INTTYPES_H
#define HAVE_STDBOOL_H
#define HAVE_INET6
#define RELEASE
#define USE_ZLIB
#include <re/re.h>

namespace varco::sip::libre {
namespace {

constexpr auto npos = std::string_view::npos;

pl to_pl(std::string_view text) { return {text.data(), text.size()}; }
std::string_view to_view(const pl& text) { return {text.p, text.l}; }

// uri_decode tries user@host first, so without a user it would rescan the text from every byte.
std::optional<SipUri> decode_without_user(std::string_view text) {
  text.remove_prefix(text.find(':') + 1);
  SipUri decoded;
  if (const std::size_t question = text.find('?'); question != npos) {
    decoded.headers = text.substr(question + 1);
    text = text.substr(0, question);
  }
  const std::size_t semicolon = std::min(text.find(';'), text.size());
  const auto address = read_host_port(text.substr(0, semicolon));
  if (!address) return {};
  decoded.address = *address;
  decoded.parameters = text.substr(semicolon);
  return decoded;
}

}  // namespace

std::optional<SipUri> decode_sip_uri(std::string_view text) {
  const std::size_t at = text.find('@');
  if (at == npos) return decode_without_user(text);
  const std::string_view after_user = text.substr(at + 1);
  if (after_user.empty() || !(is_host_name_char(after_user.front()) || after_user.front() == '[')) return {};

  const pl input = to_pl(text);
  uri parts{};
  if (uri_decode(&parts, &input) != 0 || parts.user.l == 0) return {};
  const std::string_view headers = to_view(parts.headers);
  // libre wraps ports at 65536.
  const auto address = read_host_port(after_user.substr(0, after_user.size() - parts.params.l - headers.size()));
  if (!address || (after_user.front() != '[' && address->host != to_view(parts.host))) return {};
  return SipUri{to_view(parts.user), *address, to_view(parts.params), headers.substr(headers.empty() ? 0 : 1)};
}

}  // namespace varco::sip::libre
