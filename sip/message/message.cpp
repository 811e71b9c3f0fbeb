#include "sip/message/message.hpp"

#include "sip/message/lines.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sip {
namespace {

// Calls `visit` on each comma-separated value of that header until it returns true.
template <typename Visit>
bool any_value(std::span<const HeaderView> headers, std::string_view name, Visit visit) {
  for (const HeaderView& header : headers) {
    if (!equals_ignoring_case(header.name, name)) continue;
    for (std::string_view rest = header.value; !rest.empty();) {
      const std::string_view value = take_item(rest, ',');
      if (!value.empty() && visit(value)) return true;
    }
  }
  return false;
}

}  // namespace

std::optional<std::string_view> Message::header(std::string_view name) const {
  for (const HeaderView& header : headers_) {
    if (equals_ignoring_case(header.name, name)) return header.value;
  }
  return std::nullopt;
}

std::vector<std::string_view> Message::values(std::string_view name) const {
  std::vector<std::string_view> all;
  any_value(headers_, name, [&](std::string_view value) {
    all.push_back(value);
    return false;
  });
  return all;
}

std::optional<std::string_view> Message::first_value(std::string_view name) const {
  std::optional<std::string_view> first;
  any_value(headers_, name, [&](std::string_view value) {
    first = value;
    return true;
  });
  return first;
}

bool Message::has_token(std::string_view name, std::string_view token) const {
  return any_value(headers_, name,
                   [&](std::string_view value) { return equals_ignoring_case(without_parameters(value), token); });
}

std::string_view call_id_of(std::string_view bytes) {
  bytes = skip_line_ends(bytes);
  take_line(bytes);
  HeaderReader reader(bytes);
  while (const auto line = reader.next()) {
    if (const char first = to_lower(line->front()); first != 'c' && first != 'i') continue;
    const HeaderView header = split_header(*line);
    if (equals_ignoring_case(header.name, "Call-ID") || equals_ignoring_case(header.name, "i")) return header.value;
  }
  return {};
}

Path response_path(const Message& request, const Path& arrival) {
  const Via& via = request.via();
  Path path = arrival;
  if (arrival.transport == Transport::udp && !via.rport && !via.host.empty()) {
    path.remote.port = via.port != 0 ? via.port : 5060;
  }
  return path;
}

}  // namespace varco::sip
