#include "sbc/http/message.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "sbc/log/text.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc::http {

Response failure(int status, std::string_view message) {
  std::string body = R"({"error":)";
  append_quoted(body, message);
  return {status, "application/json", body + "}\n"};
}

std::map<std::string, std::string> parse_query(std::string_view query) {
  std::map<std::string, std::string> values;
  while (!query.empty()) {
    const std::string_view pair = query.substr(0, query.find('&'));
    query.remove_prefix(std::min(query.size(), pair.size() + 1));
    if (pair.empty()) continue;
    const std::string_view name = pair.substr(0, pair.find('='));
    std::string value(pair.substr(std::min(pair.size(), name.size() + 1)));
    // A form writes a space as '+'. At the start of a value it can only be that of a global number, left unescaped.
    if (!value.empty() && value.find(':') == std::string::npos) std::replace(value.begin() + 1, value.end(), '+', ' ');
    values.insert_or_assign(sip::unescape(name), sip::unescape(value));
  }
  return values;
}

std::string escape(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const bool unreserved = std::isalnum(byte) != 0 || c == '-' || c == '_' || c == '.';
    escaped += unreserved ? std::string(1, c) : fmt::format("%{:02X}", byte);
  }
  return escaped;
}

}  // namespace varco::sbc::http
