#include "sip/message/libre/decode.hpp"

#include <algorithm>

#include "sip/message/syntax.hpp"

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

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_name_char(char c) {
  return is_digit(c) || (to_lower(c) >= 'a' && to_lower(c) <= 'z') || c == '.' || c == '-' || c == '_';
}
bool is_ipv6_char(char c) { return is_digit(c) || (to_lower(c) >= 'a' && to_lower(c) <= 'f') || c == ':' || c == '.'; }

// Checks that `text` is exactly the host that libre found in it, and perhaps a port. libre wraps ports at 65536.
std::optional<HostPort> confirm_host_port(std::string_view text, std::string_view host) {
  if (text.starts_with('[')) {
    const std::size_t close = text.find(']');
    if (close == npos || close == 1 || !std::ranges::all_of(text.substr(1, close - 1), is_ipv6_char)) return {};
    host = text.substr(0, close + 1);
  } else if (host.data() != text.data() || host.empty() || !std::ranges::all_of(host, is_name_char)) {
    return {};
  }
  const std::string_view rest = trim(text.substr(host.size()));
  if (rest.empty()) return HostPort{host};
  const auto port = rest.front() == ':' ? parse_number(trim(rest.substr(1))) : std::nullopt;
  if (!port || *port > 65535) return {};
  return HostPort{host, static_cast<std::uint16_t>(*port)};
}

// uri_decode tries user@host first, so without a user it would rescan the text from every byte.
std::optional<SipUri> decode_without_user(std::string_view text) {
  text.remove_prefix(text.find(':') + 1);
  SipUri decoded;
  if (const std::size_t question = text.find('?'); question != npos) {
    decoded.headers = text.substr(question + 1);
    text = text.substr(0, question);
  }
  const std::size_t semicolon = std::min(text.find(';'), text.size());
  const auto address = decode_host_port(text.substr(0, semicolon));
  if (!address) return {};
  decoded.address = *address;
  decoded.parameters = text.substr(semicolon);
  return decoded;
}

}  // namespace

std::optional<HostPort> decode_host_port(std::string_view text) {
  if (text.empty() || text.front() == ':') return {};
  const pl input = to_pl(text);
  pl host{};
  pl port{};
  if (uri_decode_hostport(&input, &host, &port) != 0) return {};
  return confirm_host_port(text, trim(to_view(host)));
}

std::optional<SipUri> decode_sip_uri(std::string_view text) {
  const std::size_t at = text.find('@');
  if (at == npos) return decode_without_user(text);
  const std::string_view after_user = text.substr(at + 1);
  if (after_user.empty() || !(is_name_char(after_user.front()) || after_user.front() == '[')) return {};

  const pl input = to_pl(text);
  uri parts{};
  if (uri_decode(&parts, &input) != 0 || parts.user.l == 0) return {};
  const std::string_view headers = to_view(parts.headers);
  const auto address =
      confirm_host_port(after_user.substr(0, after_user.size() - parts.params.l - headers.size()), to_view(parts.host));
  if (!address) return {};
  return SipUri{to_view(parts.user), *address, to_view(parts.params), headers.substr(headers.empty() ? 0 : 1)};
}

std::optional<Sequence> decode_cseq(std::string_view value) {
  const auto digits = static_cast<std::size_t>(std::ranges::find_if_not(value, is_digit) - value.begin());
  const std::string_view method = value.substr(std::min(value.find_first_not_of(" \t", digits), value.size()));
  // libre wraps the number at 2^32.
  if (!parse_number(value.substr(0, digits)) || !is_token(method) || method.data() == value.data() + digits) return {};
  const pl input = to_pl(value);
  sip_cseq cseq{};
  if (sip_cseq_decode(&cseq, &input) != 0) return {};
  return Sequence{cseq.num, to_view(cseq.met)};
}

}  // namespace varco::sip::libre
