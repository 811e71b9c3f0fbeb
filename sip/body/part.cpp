#include <algorithm>

#include "sip/body/body.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sip {

std::optional<std::string_view> Part::header(std::string_view name) const {
  for (const Header& one : headers) {
    if (equals_ignoring_case(one.name, name)) return one.value;
  }
  return std::nullopt;
}

std::string_view Part::media_type() const { return without_parameters(header("Content-Type").value_or("text/plain")); }

bool Part::is(std::string_view wanted) const {
  // RFC 3261 §25.1 allows spaces around the slash.
  std::string_view own = media_type();
  return equals_ignoring_case(take_item(own, '/'), take_item(wanted, '/')) && equals_ignoring_case(trim(own), wanted);
}

bool Part::is_optional() const {
  const auto handling = parameter(header("Content-Disposition").value_or(""), "handling");
  return handling && equals_ignoring_case(unquote(*handling), "optional");
}

Part make_part(std::string_view content_type, std::string content, std::string_view disposition) {
  Part part{.content = std::move(content)};
  part.headers.push_back({"Content-Type", std::string(content_type)});
  if (!disposition.empty()) part.headers.push_back({"Content-Disposition", std::string(disposition)});
  return part;
}

const Part* find_part(std::span<const Part> parts, std::string_view media_type) {
  const auto found = std::ranges::find_if(parts, [&](const Part& part) { return part.is(media_type); });
  return found == parts.end() ? nullptr : &*found;
}

}  // namespace varco::sip
