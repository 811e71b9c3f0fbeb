#include "sip/message/uri.hpp"

#include <algorithm>

#include "sip/message/libre/decode.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sip {
namespace {

bool is_letter(char c) { return to_lower(c) >= 'a' && to_lower(c) <= 'z'; }
bool is_scheme_char(char c) { return is_letter(c) || (c >= '0' && c <= '9') || c == '+' || c == '-' || c == '.'; }
bool is_uri_char(char c) { return c > ' ' && c < 0x7f && c != '<' && c != '>' && c != '"'; }

// The length of the quoted-string that starts `text`, or 0 if it is not closed.
std::size_t quoted_length(std::string_view text) {
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text[at] == '"') return at + 1;
    if (text[at] == '\\') ++at;
  }
  return 0;
}

// `value` has its '<' at `open`.
std::optional<AddressParts> split_bracketed(std::string_view value, std::size_t open) {
  const std::size_t close = value.find('>', open);
  if (close == std::string_view::npos) return std::nullopt;
  return AddressParts{trim(value.substr(0, open)), trim(value.substr(open + 1, close - open - 1)),
                      trim(value.substr(close + 1))};
}

std::optional<AddressParts> split_any_form(std::string_view value) {
  if (value.starts_with('"')) {
    const std::size_t length = quoted_length(value);
    const std::size_t open = value.find_first_not_of(" \t", length);
    if (length == 0 || open == std::string_view::npos || value[open] != '<') return std::nullopt;
    return split_bracketed(value, open);
  }
  // A display name should be tokens, but accents and brackets are common, and only a comma or a quote is ambiguous.
  const auto stop = std::ranges::find_if(value, [](char c) { return c == '<' || c == ';' || c == ',' || c == '"'; });
  const auto at = static_cast<std::size_t>(stop - value.begin());
  if (stop != value.end() && *stop == '<') return split_bracketed(value, at);
  return AddressParts{{}, trim(value.substr(0, at)), value.substr(at)};
}

}  // namespace

std::optional<Scheme> scheme_of(std::string_view uri) {
  const std::string_view name = uri.substr(0, uri.find(':'));
  if (name.size() + 1 >= uri.size() || !is_letter(uri.front())) return std::nullopt;
  if (equals_ignoring_case(name, "sip")) return Scheme::sip;
  if (equals_ignoring_case(name, "tel")) return Scheme::tel;
  if (equals_ignoring_case(name, "sips")) return Scheme::sips;
  if (equals_ignoring_case(name, "urn")) return Scheme::urn;
  if (std::ranges::all_of(name, is_scheme_char)) return Scheme::other;
  return std::nullopt;
}

std::optional<Uri> parse_uri(std::string_view text) {
  const auto scheme = scheme_of(text);
  if (!scheme || !std::ranges::all_of(text, [](char c) { return is_uri_char(c); })) return std::nullopt;
  if (scheme == Scheme::sip || scheme == Scheme::sips) {
    const auto parts = libre::decode_sip_uri(text);
    if (!parts) return std::nullopt;
    return Uri{text, *scheme, parts->user, parts->address.host, parts->address.port, parts->parameters, parts->headers};
  }
  // libre would read these as host and port.
  Uri uri{.text = text, .scheme = *scheme, .user = text.substr(text.find(':') + 1)};
  if (scheme != Scheme::tel) return uri;
  // RFC 3966 has no headers, but History-Info entries carry them all the same.
  if (const std::size_t question = uri.user.find('?'); question != std::string_view::npos) {
    uri.headers = uri.user.substr(question + 1);
    uri.user = uri.user.substr(0, question);
  }
  uri.parameters = uri.user.substr(std::min(uri.user.find(';'), uri.user.size()));
  uri.user.remove_suffix(uri.parameters.size());
  if (uri.user.empty()) return std::nullopt;
  return uri;
}

std::optional<AddressParts> split_name_addr(std::string_view value) {
  const auto parts = split_any_form(trim(value));
  if (!parts || !scheme_of(parts->uri)) return std::nullopt;
  if (!parts->parameters.empty() && parts->parameters.front() != ';') return std::nullopt;
  return parts;
}

std::optional<NameAddr> parse_name_addr(std::string_view value) {
  const auto parts = split_name_addr(value);
  const auto uri = parts ? parse_uri(parts->uri) : std::nullopt;
  if (!uri) return std::nullopt;
  return NameAddr{parts->display_name, *uri, parts->parameters};
}

std::optional<std::string_view> uri_header(const Uri& uri, std::string_view name) {
  for (std::string_view rest = uri.headers; !rest.empty();) {
    const std::string_view item = take_item(rest, '&');
    if (starts_with_ignoring_case(item, name) && item.substr(name.size()).starts_with('=')) {
      return item.substr(name.size() + 1);
    }
  }
  return std::nullopt;
}

}  // namespace varco::sip
